#pragma once

#include "host/base/error.h"

/* Creates the directory and those above it, as far as they are missing. */
bool make_directories(const char *path, struct error *error);
/* The same for the directory that holds a file. */
bool make_parent_directories(const char *path, struct error *error);

/* Whole or not at all, keeping its mode, and its owner if that is allowed. Follows a link. */
bool replace_file(const char *path, const char *text, struct error *error);
