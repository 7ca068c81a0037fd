/* Changes to the configuration of a running gateway. Each happens wholly or not at all. */
#pragma once

#include "host/config/config.h"

struct daemon;

struct tuning {
	const char *path;
	char full_path[PATH_SIZE]; /* for those in another working directory */
	struct config *running;	   /* the one that everything else reads */
	struct config wanted;	   /* the same, with the changes that wait for a restart */
	struct config saved;	   /* as wanted was when the file was last read or written */
	char first_backend[NAME_SIZE];
	bool needs_restart;
};

struct change {
	const char *key;
	const char *from, *to; /* empty: not set */
	bool needs_restart;
};

/* Who asks, and is told what comes of it. Both handlers are optional. */
struct tuner {
	const char *name; /* for the log */
	void (*change)(void *context, const struct change *change);
	config_warning *warn;
	void *context;
};

void tuning_init(struct tuning *tuning, struct config *config, const char *path);

/* Tells what a reload would change, and changes nothing. */
bool tuning_diff(struct daemon *daemon, const struct tuner *tuner, struct error *error);
bool tuning_reload(struct daemon *daemon, const struct tuner *tuner, struct error *error);
bool tuning_set(struct daemon *daemon, const struct tuner *tuner, const char *key,
		const char *value, struct error *error);
/* Writes what has been set into the file, whose other lines stay as they are. */
bool tuning_save(struct daemon *daemon, const struct tuner *tuner, struct error *error);

/* After any change to the logger's levels. */
void tuning_apply_log_levels(struct daemon *daemon);
