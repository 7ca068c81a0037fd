/* Files for a test, in a directory that goes when the program ends. */
#pragma once

#include <stddef.h>

/* Both results last until the next call. */
const char *scratch_path(const char *name);
const char *scratch_file(const char *name, const void *content, size_t size);
