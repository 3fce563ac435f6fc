// What cgo cannot do itself: callbacks, unions, and calls that differ between libhdf5 versions.
#pragma once

#include <hdf5.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>

#if !H5_VERSION_GE(1, 10, 7)
#error "qreplay needs libhdf5 1.10.7 or later"
#endif

// The links of a group or the attributes of an object: for each, a kind byte, a name and a NUL.
typedef struct {
	char *text;
	size_t length, capacity, count, limit;
} qr_names;

size_t qrUndoFilter(int filter, unsigned *parameters, size_t count, void *src, size_t length, void **dst); // in Go
void qr_prepare_filters(void);
int qr_loads_plugins(void);

void qr_enter(void);
clockid_t qr_thread_clock(void);
int64_t qr_nanoseconds(clockid_t clock);
void qr_last_error(char *message, size_t size);
herr_t qr_list_links(hid_t group, qr_names *names);
herr_t qr_list_attributes(hid_t object, qr_names *names);
herr_t qr_address(hid_t object, uint64_t *address);
ssize_t qr_link_size(hid_t file, const char *path);
herr_t qr_ignore_writer(hid_t access, const char *path);
herr_t qr_reclaim(hid_t type, hid_t space, void *buffer);
herr_t qr_read_chunk(hid_t dataset, const hsize_t *origin, uint32_t *skipped, void *buffer, size_t size);
hid_t qr_complex_double(void);
int qr_is_indirect(hid_t type);
