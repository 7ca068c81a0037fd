/* Writes the log to the standard error: one line an event, and only so many a second. */
#pragma once

#include "control/base/log.h"
#include "host/base/loop.h"

struct logger {
	struct loop *loop;
	enum log_level level;
	uint32_t lines_per_second; /* 0: no limit */
	uint64_t suppressed_ever;
	struct loop_task end_second;
	/* Apart, so that a flood of one kind hides no other. */
	uint32_t lines_this_second[LOG_TOPIC_COUNT][LOG_LEVEL_COUNT];
};

/* Whatever is not printable ASCII comes out as \xNN. */
void logger_write(struct logger *logger, enum log_level level, enum log_topic topic,
		  const char *format, ...) __attribute__((format(printf, 4, 5)));
/* For a line that is written whatever the level, since scripts wait for it. */
void logger_announce(const char *text);
/* Tells of the lines that are still untold. */
void logger_stop(struct logger *logger);
