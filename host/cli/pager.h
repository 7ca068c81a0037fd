#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Shows text that overflows a terminal through $PAGER or less. False if it was not shown. */
bool pager_show(const char *text, size_t size);
