#pragma once

#include <stdbool.h>
#include <stdio.h>

/* Writes the message and is false: `return FAIL(...)` where error and error_size are at hand. */
#define FAIL(...) (snprintf(error, error_size, __VA_ARGS__), false)
