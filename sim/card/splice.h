/* Puts a simulated card into an ordinary network interface. See splice.bpf.c. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum splice_device {
	SPLICE_WIRE_TAP,
	SPLICE_HOST_TAP,
	SPLICE_INTERFACE,
	SPLICE_DEVICES,
};

/* Starts as SPLICE_NONE. */
struct splice {
	int taps[SPLICE_INTERFACE];
	unsigned indexes[SPLICE_DEVICES];
	struct bpf_object *programs;
};

#define SPLICE_NONE ((struct splice){ .taps = { -1, -1 } })

/* After a failure, too, it must be closed. */
bool splice_open(struct splice *splice, const char *interface, char *error, size_t error_size);
void splice_close(struct splice *splice);
