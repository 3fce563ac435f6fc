package shots

import "unsafe"

// Decode widens the stored values in src into dst, which sets how many are read.
func Decode(dst []float64, src []byte, t Type) {
	switch t {
	case Int8:
		widen(dst, View[int8](src))
	case Uint8:
		widen(dst, src)
	case Int16:
		widen(dst, View[int16](src))
	case Uint16:
		widen(dst, View[uint16](src))
	case Float32:
		widen(dst, View[float32](src))
	case Float64:
		copy(dst, View[float64](src))
	}
}

// Value is a Go type that matches a stored Type.
type Value interface {
	int8 | uint8 | int16 | uint16 | float32 | float64
}

// View reinterprets stored bytes as values, without copying.
func View[T Value](data []byte) []T {
	var value T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(value)))
}

// Raw reinterprets values as stored bytes, without copying.
func Raw[T Value | Label](values []T) []byte {
	var value T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(value)))
}

func widen[T Value](dst []float64, src []T) {
	for i, v := range src[:len(dst)] {
		dst[i] = float64(v)
	}
}
