package config

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decodeText turns a file as any editor saves it into UTF-8 with LF line ends.
func decodeText(data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("\x89HDF")) {
		return "", errors.New("this is an HDF5 file; --config takes a TOML text file")
	}
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil || bytes.ContainsRune(data, utf8.RuneError) {
			return "", errors.New("this is damaged UTF-16 or UTF-32 text; save it as UTF-8")
		}
	}
	text := strings.TrimLeft(string(data), "\ufeff")
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) { // Which code page it is cannot be told, and a wrong guess could change a unit.
			return "", fmt.Errorf("line %d is neither UTF-8 nor UTF-16 text; save the file as UTF-8", i+1)
		}
	}
	return strings.TrimSuffix(text, "\x1a"), nil // DOS's end-of-file mark
}

// wideEncoding tells UTF-16 and UTF-32 by the byte-order mark, or else by the zero byte of a first ASCII character.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case starts("\xfe\xff"), starts("\x00"):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case starts("\xff\xfe"), len(data) > 1 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return nil
}
