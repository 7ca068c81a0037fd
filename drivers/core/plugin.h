/* Shared objects that hold what a small installation does without. */
#pragma once

/*
 * Loads the file from beside the program, from ../lib/hnbgw as seen from there, or from wherever
 * the dynamic linker looks. It is never unloaded. NULL on failure, and dlerror() says why.
 */
const void *plugin_symbol(const char *file, const char *symbol);
