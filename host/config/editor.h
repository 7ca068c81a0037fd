/* Changes one value in the text of a configuration, and leaves its comments and layout alone. */
#pragma once

#include "host/config/entries.h"

/* The new text, for the caller to free and to check; NULL if the file has no place for it. */
char *config_edit(const char *text, const struct entry *entry, struct error *error);
