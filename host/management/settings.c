/* The commands that read and change the configuration and the levels of the log. */
#include "host/config/entries.h"
#include "host/management/calls.h"
#include "host/management/fields.h"

/* What a change of the configuration answers with. */
struct report {
	struct phrase user;
	struct tuner tuner;
	json_t *changes, *warnings;
};

static void add_change(void *context, const struct change *change)
{
	struct report *report = context;

	json_array_append_new(report->changes,
			      json_pack("{s:s, s:o, s:o, s:b}", "key", change->key, "from",
					foreign_json(change->from), "to", foreign_json(change->to),
					"needs_restart", change->needs_restart));
}

static void add_warning(void *context, const char *line)
{
	json_array_append_new(((struct report *)context)->warnings, foreign_json(line));
}

static const struct tuner *begin_report(struct report *report, const struct session *session)
{
	*report = (struct report){ .user = phrase("user %u", session->user) };
	report->tuner = (struct tuner){ report->user.text, add_change, add_warning, report };
	report->changes = json_array();
	report->warnings = json_array();
	return &report->tuner;
}

static json_t *end_report(struct report *report, const struct session *session, bool succeeded)
{
	json_t *view = json_pack("{s:o, s:o, s:o}", "file",
				 foreign_json(session->daemon->tuning.full_path), "changes",
				 report->changes, "warnings", report->warnings);

	if (!succeeded)
		json_decref(view);
	return succeeded ? view : NULL;
}

static json_t *tune(struct session *session, struct error *error,
		    bool (*act)(struct daemon *, const struct tuner *, struct error *))
{
	struct report report;
	bool succeeded = act(session->daemon, begin_report(&report, session), error);

	return end_report(&report, session, succeeded);
}

json_t *call_config_diff(struct session *session, struct error *error)
{
	return tune(session, error, tuning_diff);
}

json_t *call_config_check(struct session *session, struct error *error)
{
	json_t *view = tune(session, error, tuning_diff);

	json_object_del(view, "changes");
	return view;
}

json_t *call_config_reload(struct session *session, struct error *error)
{
	return tune(session, error, tuning_reload);
}

json_t *call_config_save(struct session *session, struct error *error)
{
	return tune(session, error, tuning_save);
}

static json_t *set_key(struct session *session, const char *key, const char *value,
		       struct error *error)
{
	struct report report;
	bool is_set =
		tuning_set(session->daemon, begin_report(&report, session), key, value, error);

	return end_report(&report, session, is_set);
}

json_t *call_set(struct session *session, struct error *error)
{
	return set_key(session, session_argument(session, 0), session_argument(session, 1), error);
}

static json_t *set_draining(struct session *session, const char *value, struct error *error)
{
	static const char *const pools[DOMAIN_COUNT] = { "msc", "sgsn" };
	const char *name = session_argument(session, 0);

	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		const struct pool_settings *pool =
			&session->daemon->config->settings.core.pools[domain];

		for (unsigned i = 0; i < pool->count; i++) {
			if (strcmp(pool->nodes[i].name, name) == 0)
				return set_key(
					session,
					phrase("core.%s.%s.draining", pools[domain], name).text,
					value, error);
		}
	}
	return REFUSE(error, "there is no MSC or SGSN named '%.40s'", name);
}

json_t *call_node_drain(struct session *session, struct error *error)
{
	return set_draining(session, "true", error);
}

json_t *call_node_resume(struct session *session, struct error *error)
{
	return set_draining(session, "false", error);
}

/* As short as a table needs it. The units of a time are part of its text. */
static struct phrase range_of(const struct entry *entry)
{
	struct key wide = entry->key;

	wide.size = sizeof(wide.least);
	if (entry->count || (wide.type != &number_type && wide.type != &duration_type))
		return key_values(&entry->key);
	return phrase("%s to %s", wide.type->format(&wide, &wide.least).text,
		      wide.type->format(&wide, &wide.most).text);
}

static json_t *entry_json(const struct entry *entry, const struct entry *wanted)
{
	json_t *row = json_object();

	set_text(row, "key", entry->path);
	set(row, "value", foreign_json(entry_text(entry).text));
	set(row, "after_restart",
	    entries_agree(entry, wanted) ? json_null() : foreign_json(entry_text(wanted).text));
	set_text(row, "default", entry->initial.text);
	set(row, "live", json_boolean(entry->key.live));
	set_text(row, "range", range_of(entry).text);
	set_text(row, "meaning", entry->key.meaning);
	return row;
}

json_t *call_get(struct session *session, struct error *error)
{
	const char *part = session_argument(session, 0) ? session_argument(session, 0) : "";
	struct entries running = entries_of(session->daemon->tuning.running);
	struct entries wanted = entries_of(&session->daemon->tuning.wanted);
	const struct entry *exact = entries_find(&running, part);
	json_t *rows = json_array();

	for (const struct entry *entry = running.items; entry < running.items + running.count;
	     entry++) {
		if (exact && !exact->key.fields ? entry == exact
						: strstr(entry->path, part) != NULL)
			json_array_append_new(
				rows, entry_json(entry, entries_find(&wanted, entry->path)));
	}
	entries_free(&running);
	entries_free(&wanted);
	if (json_array_size(rows))
		return rows;
	json_decref(rows);
	return REFUSE(error, "no key has '%.80s' in its name", part);
}

static bool choose(const char *const names[], unsigned count, const char *text, unsigned *index,
		   struct error *error)
{
	struct phrase choices = { "" };

	for (*index = 0; *index < count; ++*index) {
		if (strcmp(names[*index], text) == 0)
			return true;
		choices = phrase("%s%s%s", choices.text, *index ? ", " : "", names[*index]);
	}
	return FAIL(error, "'%.40s': expected one of: %s", text, choices.text);
}

json_t *call_show_log(struct session *session, struct error *error)
{
	const struct logger *logger = &session->daemon->logger;
	json_t *topics = json_object(), *cells = json_array();

	(void)error;
	for (unsigned topic = 0; topic < LOG_TOPIC_COUNT; topic++)
		set_text(topics, log_topic_names[topic],
			 log_level_names[logger_topic_level(logger, topic)]);
	for (unsigned i = 0; i < logger->exceptions.cell_count; i++) {
		const struct cell_level *cell = &logger->exceptions.cells[i];

		json_array_append_new(cells, json_pack("{s:o, s:s}", "identity",
						       identity_json(bytes_of(cell->identity,
									      cell->identity_size)),
						       "level", log_level_names[cell->level]));
	}
	return json_pack("{s:s, s:o, s:o}", "level", log_level_names[logger->level], "topics",
			 topics, "cells", cells);
}

static bool set_exception(struct logger *logger, const char *topic, const char *cell,
			  enum log_level level, struct error *error)
{
	uint8_t identity[HNB_IDENTITY_MAX];
	unsigned index;

	if (topic && cell)
		return FAIL(error, "expected either --topic or --hnb");
	if (topic) {
		if (!choose(log_topic_names, LOG_TOPIC_COUNT, topic, &index, error))
			return false;
		logger->exceptions.topics[index].is_set = true;
		logger->exceptions.topics[index].level = level;
		return true;
	}

	size_t size = call_parse_identity(cell, identity, error);

	return size && (logger_set_cell_level(logger, bytes_of(identity, size), level) ||
			FAIL(error, "%u cells have a level of their own: 'log reset' ends that",
			     LOGGER_CELLS_MAX));
}

static json_t *levels_changed(struct session *session, struct error *error)
{
	call_log(session);
	tuning_apply_log_levels(session->daemon);
	return call_show_log(session, error);
}

json_t *call_log_level(struct session *session, struct error *error)
{
	const char *name = session_argument(session, 0);
	const char *topic = session_option(session, "topic"),
		   *cell = session_option(session, "hnb");
	struct phrase user = phrase("user %u", session->user);
	unsigned level;

	if (!choose(log_level_names, LOG_LEVEL_COUNT, name, &level, error))
		return NULL;
	if (topic || cell ? !set_exception(&session->daemon->logger, topic, cell, level, error)
			  : !tuning_set(session->daemon, &(struct tuner){ .name = user.text },
					"log.level", name, error))
		return NULL;
	return levels_changed(session, error);
}

json_t *call_log_reset(struct session *session, struct error *error)
{
	memset(&session->daemon->logger.exceptions, 0, sizeof(struct log_exceptions));
	return levels_changed(session, error);
}
