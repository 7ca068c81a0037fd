/* A configuration as a flat list of keys, to read, set and compare one by one. */
#pragma once

#include "host/config/key.h"

#define VALUE_TEXT_SIZE (PATH_SIZE + 1)

struct entry {
	/* A record of a list stands by its name, as in core.msc.msc0.weight, or else its index. */
	char path[KEY_PATH_SIZE];
	struct key key;
	void *value;	       /* or a list's first item */
	const unsigned *count; /* of a list's items; else NULL */
	bool is_absent;	       /* it has no value, and key.absent says what that means */
	struct phrase initial;
	/* Where the file has it, if it is a record's. */
	const char *list;
	unsigned index;
	const char *record_name; /* NULL if it has none */
};

/* They point into their configuration. */
struct entries {
	size_t count;
	struct entry *items;
};

struct entry_text {
	char text[VALUE_TEXT_SIZE];
};

/* Ends the process if memory is short. */
struct entries entries_of(struct config *config);
void entries_free(struct entries *entries);
struct entry *entries_find(const struct entries *entries, const char *path);

/* Empty if it is not set. Lists are joined by commas; those of records give their names. */
struct entry_text entry_text(const struct entry *entry);
/* Either may be NULL. */
bool entries_agree(const struct entry *a, const struct entry *b);
/* For a single value. A failure leaves it as it was. */
bool entry_set(struct entry *entry, const char *text, struct error *error);

/* What the reader of the file checks, for values that were set one by one. */
bool config_is_consistent(const struct config *config, struct error *error);
