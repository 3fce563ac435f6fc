#include "shim.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

void qr_enter(void) {
	static int prepared;
	H5open();
	H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
	if (!prepared)
		qr_prepare_filters();
	prepared = 1;
}

// qr_thread_clock lets other threads read this one's processor time, or where they cannot, the process's.
clockid_t qr_thread_clock(void) {
	clockid_t clock = CLOCK_PROCESS_CPUTIME_ID;
#ifdef __linux__
	pthread_getcpuclockid(pthread_self(), &clock);
#endif
	return clock;
}

int64_t qr_nanoseconds(clockid_t clock) {
	struct timespec now = {0, 0};
	clock_gettime(clock, &now);
	return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

typedef struct {
	char *text;
	size_t size;
} message;

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *entry, void *data) {
	message *m = data;
	if (m->text[0] == 0 && entry->desc != NULL)
		snprintf(m->text, m->size, "%s", entry->desc);
	return 0;
}

void qr_last_error(char *text, size_t size) {
	message m = {text, size};
	text[0] = 0;
	H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &m);
}

// append returns 1, which ends the iteration, once the limit is passed.
static herr_t append(qr_names *names, char kind, const char *name) {
	if (++names->count > names->limit)
		return 1;
	size_t size = strlen(name) + 2;
	if (names->length + size > names->capacity) {
		size_t capacity = 2 * (names->length + size);
		char *grown = realloc(names->text, capacity);
		if (grown == NULL)
			return -1;
		names->text = grown;
		names->capacity = capacity;
	}
	names->text[names->length] = kind;
	memcpy(names->text + names->length + 1, name, size - 1);
	names->length += size;
	return 0;
}

static herr_t append_link(hid_t group, const char *name, const H5L_info_t *info, void *names) {
	return append(names, info->type == H5L_TYPE_HARD ? 'h' : info->type == H5L_TYPE_SOFT ? 's' : 'x', name);
}

static herr_t append_attribute(hid_t object, const char *name, const H5A_info_t *info, void *names) {
	return append(names, 'a', name);
}

herr_t qr_list_links(hid_t group, qr_names *names) {
	return H5Literate(group, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, append_link, names);
}

herr_t qr_list_attributes(hid_t object, qr_names *names) {
	return H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, append_attribute, names);
}

// qr_address gives the number that an object reference to the object holds.
herr_t qr_address(hid_t object, uint64_t *address) {
#if H5_VERSION_GE(1, 12, 0)
	H5O_info2_t info;
	if (H5Oget_info3(object, &info, H5O_INFO_BASIC) < 0)
		return -1;
	memcpy(address, &info.token, sizeof *address);
#else
	H5O_info_t info;
	if (H5Oget_info2(object, &info, H5O_INFO_BASIC) < 0)
		return -1;
	*address = info.addr;
#endif
	return 0;
}

ssize_t qr_link_size(hid_t file, const char *path) {
	H5L_info_t info;
	return H5Lget_info(file, path, &info, H5P_DEFAULT) < 0 ? -1 : (ssize_t)info.u.val_size;
}

// qr_ignore_writer selects a copy of the default driver that cannot lock. With such a driver the
// library does not insist that a file's "open for writing" mark is clear.
herr_t qr_ignore_writer(hid_t access, const char *path) {
	static hid_t driver = -1;
	if (driver < 0) {
		H5FD_t *file = H5FDopen(path, H5F_ACC_RDONLY, access, HADDR_UNDEF);
		if (file == NULL)
			return -1;
		H5FD_class_t lockless = *file->cls;
		H5FDclose(file);
		lockless.lock = NULL;
		lockless.unlock = NULL;
		driver = H5FDregister(&lockless);
	}
	return H5Pset_driver(access, driver, NULL);
}

herr_t qr_reclaim(hid_t type, hid_t space, void *buffer) {
#if H5_VERSION_GE(1, 12, 0)
	return H5Treclaim(type, space, H5P_DEFAULT, buffer);
#else
	return H5Dvlen_reclaim(type, space, H5P_DEFAULT, buffer);
#endif
}

herr_t qr_read_chunk(hid_t dataset, const hsize_t *origin, uint32_t *skipped, void *buffer, size_t size) {
#if H5_VERS_MAJOR >= 2
	return H5Dread_chunk2(dataset, H5P_DEFAULT, origin, skipped, buffer, &size);
#else
	return H5Dread_chunk(dataset, H5P_DEFAULT, origin, skipped, buffer);
#endif
}

// qr_complex_double is only called for a native complex type, which older libraries cannot open.
hid_t qr_complex_double(void) {
#if H5_VERS_MAJOR >= 2
	return H5Tcopy(H5T_COMPLEX_IEEE_F64LE);
#else
	return -1;
#endif
}

// qr_is_indirect reports whether a type holds anything that has one size in memory and another in the file.
int qr_is_indirect(hid_t type) {
	H5T_class_t class = H5Tget_class(type);
	int found = class == H5T_VLEN || class == H5T_REFERENCE || (class == H5T_STRING && H5Tis_variable_str(type) > 0);
	int parts = class == H5T_COMPOUND ? H5Tget_nmembers(type) : class == H5T_ARRAY;
	for (int i = 0; i < parts && !found; i++) {
		hid_t part = class == H5T_ARRAY ? H5Tget_super(type) : H5Tget_member_type(type, i);
		found = qr_is_indirect(part);
		H5Tclose(part);
	}
	return found;
}
