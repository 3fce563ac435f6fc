#define _GNU_SOURCE // for dl_iterate_phdr
#include "shim.h"

#include <string.h>

#ifdef __linux__
#include <link.h>

static int is_libhdf5(struct dl_phdr_info *object, size_t size, void *unused) {
	return strstr(object->dlpi_name, "/libhdf5") != NULL;
}
#endif

// qr_loads_plugins reports whether libhdf5 is a shared library. Otherwise a plugin would bring in a second copy of it, and crash.
int qr_loads_plugins(void) {
#if defined(__linux__)
	return dl_iterate_phdr(is_libhdf5, NULL);
#elif defined(_WIN32)
	return 0;
#else
	return 1;
#endif
}

// undo is a filter that only decodes, with our Go decoders. It serves what only the library reads: tables,
// virtual datasets, and these filters after one of the library's own.
static size_t undo(int filter, unsigned flags, size_t count, const unsigned parameters[], size_t length, size_t *capacity, void **buffer) {
	void *expanded = NULL;
	size_t size = flags & H5Z_FLAG_REVERSE ? qrUndoFilter(filter, (unsigned *)parameters, count, *buffer, length, &expanded) : 0;
	if (size > 0) {
		H5free_memory(*buffer);
		*buffer = expanded;
		*capacity = size;
	}
	return size;
}

// The library does not tell a filter its own number, so each needs a function.
#define FILTERS(X) X(bzip2, 307) X(lzf, 32000) X(blosc, 32001) X(lz4, 32004) X(bitshuffle, 32008) X(zstd, 32015)
#define DEFINE(name, number) \
	static size_t undo_##name(unsigned flags, size_t count, const unsigned parameters[], size_t length, size_t *capacity, void **buffer) { \
		return undo(number, flags, count, parameters, length, capacity, buffer); \
	}
#define DESCRIBE(name, number) {H5Z_CLASS_T_VERS, number, 0, 1, #name, NULL, NULL, undo_##name},

FILTERS(DEFINE)

void qr_prepare_filters(void) {
	static const H5Z_class2_t filters[] = {FILTERS(DESCRIBE)};
	for (size_t i = 0; i < sizeof filters / sizeof *filters; i++)
		H5Zregister(&filters[i]);
	if (!qr_loads_plugins())
		H5PLset_loading_state(0);
}
