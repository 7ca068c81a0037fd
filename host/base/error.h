/* Why something failed, in words for the user. */
#pragma once

#include <stdbool.h>

struct error {
	char text[768];
};

void error_set(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Puts the place of the failure in front of its cause. */
void error_prefix(struct error *error, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* return FAIL(error, "...") */
#define FAIL(error, ...) (error_set(error, __VA_ARGS__), false)
#define FAIL_AT(error, ...) (error_prefix(error, __VA_ARGS__), false)
