#include "host/daemon/tuning.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/base/files.h"
#include "host/config/editor.h"
#include "host/daemon/cells.h"
#include "host/daemon/daemon.h"

/* The keys in which two configurations differ. Of a record that one lacks, only its list is. */
struct comparison {
	struct entries olds, news;
	size_t next;
	struct entry *old, *new;
};

static struct comparison compare(struct config *old, struct config *new)
{
	return (struct comparison){ .olds = entries_of(old), .news = entries_of(new) };
}

static void comparison_free(struct comparison *comparison)
{
	entries_free(&comparison->olds);
	entries_free(&comparison->news);
}

/* Frees the comparison after the last. */
static bool next_difference(struct comparison *comparison)
{
	while (comparison->next < comparison->news.count) {
		comparison->new = &comparison->news.items[comparison->next++];
		comparison->old = entries_find(&comparison->olds, comparison->new->path);
		if (comparison->old && !entries_agree(comparison->old, comparison->new))
			return true;
	}
	comparison_free(comparison);
	return false;
}

/* Only for these have the ports been left to the kernel, and the privileges been kept. */
static bool can_move_legs(const struct tuning *tuning, const char *backend)
{
	return strcmp(backend, "software") == 0 || strcmp(backend, "xdp") == 0 ||
	       (strncmp(backend, "fpga", 4) == 0 && strcmp(backend, tuning->first_backend) == 0);
}

static bool is_live(const struct tuning *tuning, const struct comparison *at)
{
	if (at->new->key.type == &backend_type)
		return can_move_legs(tuning, at->old->value) &&
		       can_move_legs(tuning, at->new->value);
	return at->new->key.live;
}

static void tell(struct daemon *daemon, const struct tuner *tuner, const struct comparison *at,
		 const char *logged_as)
{
	struct entry_text from = entry_text(at->old), to = entry_text(at->new);
	struct change change = { at->new->path, from.text, to.text, !is_live(&daemon->tuning, at) };

	if (logged_as)
		logger_announce(&daemon->logger, TOPIC_MANAGEMENT, "%s: %s %s from '%s' to '%s'%s",
				tuner->name, logged_as, change.key, from.text, to.text,
				change.needs_restart ? ", which needs a restart" : "");
	if (tuner->change)
		tuner->change(tuner->context, &change);
}

void tuning_init(struct tuning *tuning, struct config *config, const char *path)
{
	char *directory = path[0] == '/' ? NULL : get_current_dir_name();

	snprintf(tuning->full_path, sizeof(tuning->full_path), "%s%s%s", directory ? directory : "",
		 directory ? "/" : "", path);
	free(directory);
	tuning->path = path;
	tuning->running = config;
	tuning->wanted = tuning->saved = *config;
	memcpy(tuning->first_backend, config->backend, sizeof(tuning->first_backend));
}

void tuning_apply_log_levels(struct daemon *daemon)
{
	daemon->logger.level = daemon->config->log_level;
	daemon->logger.lines_per_second = daemon->config->log_lines_per_second;
	logger_least_levels(&daemon->logger, gateway_runtime(daemon->gateway)->log_levels);
}

static bool move_legs(struct daemon *daemon, const char *backend, struct error *error)
{
	struct driver_stats before;
	struct error unused;

	driver_read_stats(daemon->driver, &before);
	if (strcmp(before.backend, backend) == 0 ||
	    driver_move(daemon->driver, backend, error->text, sizeof(error->text)))
		return true;
	if (strcmp(before.backend, "software") != 0)
		driver_move(daemon->driver, before.backend, unused.text, sizeof(unused.text));
	return FAIL_AT(error, "user_plane.backend: ");
}

/* The only key that is told of is the given one, if any. */
static bool adopt(struct daemon *daemon, const struct tuner *tuner, struct config *wanted,
		  const char *only, struct error *error)
{
	struct tuning *tuning = &daemon->tuning;
	struct config next = *tuning->running;
	bool needs_restart = false;

	for (struct comparison at = compare(&next, wanted); next_difference(&at);) {
		if (is_live(tuning, &at))
			memcpy(at.old->value, at.new->value, at.new->key.size);
		else
			needs_restart = true;
	}
	if (!config_is_consistent(&next, error))
		return FAIL_AT(error, "with the keys that wait for a restart left as they are, ");

	/* Naming the back end that has failed tries it again. */
	bool moves = strcmp(next.backend, tuning->running->backend) != 0 ||
		     (only && strcmp(only, "user_plane.backend") == 0 &&
		      can_move_legs(tuning, next.backend));

	if (moves && !move_legs(daemon, next.backend, error))
		return false;
	for (struct comparison at = compare(tuning->running, wanted); next_difference(&at);) {
		if (!only || strcmp(only, at.new->path) == 0)
			tell(daemon, tuner, &at, only ? "set" : "reloaded");
	}
	*tuning->running = next;
	tuning->wanted = *wanted;
	tuning->needs_restart = needs_restart;
	tuning_apply_log_levels(daemon);
	cells_apply_rates(daemon);
	return true;
}

/* A pipe would hold the loop up, and has nothing to give a second time. */
static char *read_file(const char *path, struct error *error)
{
	struct stat status;

	if (strcmp(path, "-") != 0 && (stat(path, &status) != 0 || S_ISREG(status.st_mode)))
		return config_read_file(path, error);
	error_set(error, "%s is not a file, and cannot be read again", path);
	return NULL;
}

static bool load(const struct tuning *tuning, const struct tuner *tuner, struct config *config,
		 struct error *error)
{
	char *text = read_file(tuning->path, error);
	bool loaded = text &&
		      config_parse(config, tuning->path, text, tuner->warn, tuner->context, error);

	free(text);
	return loaded;
}

bool tuning_diff(struct daemon *daemon, const struct tuner *tuner, struct error *error)
{
	struct config file;

	if (!load(&daemon->tuning, tuner, &file, error))
		return false;
	for (struct comparison at = compare(daemon->tuning.running, &file); next_difference(&at);)
		tell(daemon, tuner, &at, NULL);
	return true;
}

bool tuning_reload(struct daemon *daemon, const struct tuner *tuner, struct error *error)
{
	struct tuning *tuning = &daemon->tuning;
	struct config file;

	if (!load(tuning, tuner, &file, error) || !adopt(daemon, tuner, &file, NULL, error)) {
		struct error cause = *error;

		error_set(error, "%.700s; nothing was changed", cause.text);
		DAEMON_LOG(daemon, ERROR, MANAGEMENT, "%s: config reload failed: %s", tuner->name,
			   error->text);
		return false;
	}
	tuning->saved = file;
	logger_announce(&daemon->logger, TOPIC_MANAGEMENT, "%s: config reload of %s done",
			tuner->name, tuning->path);
	return true;
}

bool tuning_set(struct daemon *daemon, const struct tuner *tuner, const char *key,
		const char *value, struct error *error)
{
	struct config wanted = daemon->tuning.wanted;
	struct entries entries = entries_of(&wanted);
	struct entry *entry = entries_find(&entries, key);
	bool is_set = entry ? entry_set(entry, value, error)
			    : FAIL(error, "there is no key '%.80s': 'get' lists them", key);

	entries_free(&entries);
	return is_set && config_is_consistent(&wanted, error) &&
	       adopt(daemon, tuner, &wanted, key, error);
}

/* What would not be read back as it was set must not reach the file. */
static bool holds_changes(struct tuning *tuning, const char *text, struct error *error)
{
	struct config file;
	bool holds = true;

	if (!config_parse(&file, tuning->path, text, NULL, NULL, error))
		return FAIL_AT(error, "with the changes, the file would not be valid: ");

	struct entries written = entries_of(&file);

	for (struct comparison at = compare(&tuning->saved, &tuning->wanted);
	     next_difference(&at);) {
		if (!entries_agree(at.new, entries_find(&written, at.new->path)))
			holds = FAIL(error,
				     "%s: change it in the file, whose layout is too unusual",
				     at.new->path);
	}
	entries_free(&written);
	return holds;
}

bool tuning_save(struct daemon *daemon, const struct tuner *tuner, struct error *error)
{
	struct tuning *tuning = &daemon->tuning;
	char *text = read_file(tuning->path, error);
	struct config file;
	bool edited = false;

	if (text && !config_parse(&file, tuning->path, text, NULL, NULL, error)) {
		free(text);
		return false;
	}
	for (struct comparison at = compare(&tuning->saved, &tuning->wanted);
	     next_difference(&at);) {
		char *next = text ? config_edit(text, at.new, error) : NULL;

		free(text);
		text = next;
		edited = true;
	}

	bool saved = text && (!edited || (holds_changes(tuning, text, error) &&
					  replace_file(tuning->path, text, error)));

	free(text);
	if (!saved)
		return false;
	for (struct comparison at = compare(&tuning->saved, &tuning->wanted); next_difference(&at);)
		tell(daemon, tuner, &at, "saved");
	tuning->saved = tuning->wanted;
	return true;
}
