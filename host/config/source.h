/* Where in the file each key stands, so that any mistake can be told with its line. */
#pragma once

#include "host/config/key.h"

struct source {
	const char *file; /* NULL for values that come from no file */
	struct error *error;
	size_t count;
	struct place {
		char path[KEY_PATH_SIZE]; /* such as core.links[0].port */
		unsigned line;
	} * places;
};

/* NULL, with the error set, if the key has been seen before. */
struct place *source_add(struct source *source, const char *path, unsigned line);
/* 0 if the file doesn't have the key. */
unsigned source_line(const struct source *source, const char *path);
/* Names the key's line or, for one that is absent, its section's. Returns false. */
bool source_fail(const struct source *source, const char *path, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* Each key by itself. */
bool config_read(struct config *config, const char *text, struct source *source);
/* The keys against each other. */
bool config_check(const struct config *config, const struct source *source);
bool config_uses_dpdk(const struct config *config);
bool config_check_bypass(const struct config *config, const struct source *source);
