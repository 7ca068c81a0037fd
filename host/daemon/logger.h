/* Writes the log to the standard error: one line an event, and only so many a second. */
#pragma once

#include "control/base/log.h"
#include "host/base/loop.h"
#include "host/store/identity.h"

#define LOGGER_CELLS_MAX 16

/* What an operator has set for a while. It goes before the logger's own level. */
struct log_exceptions {
	struct {
		bool is_set;
		enum log_level level;
	} topics[LOG_TOPIC_COUNT];
	unsigned cell_count;
	struct cell_level {
		uint8_t identity_size;
		uint8_t identity[HNB_IDENTITY_MAX];
		char name[TEXT_ESCAPED_SIZE(HNB_IDENTITY_MAX)]; /* as its lines start */
		enum log_level level;
	} cells[LOGGER_CELLS_MAX];
};

struct logger {
	struct loop *loop;
	enum log_level level;
	uint32_t lines_per_second; /* 0: no limit */
	struct log_exceptions exceptions;
	struct spool *spool; /* NULL: lines are written at once */
	uint64_t suppressed_ever, lost_ever, lost_untold;
	struct loop_task end_second;
	/* Apart, so that a flood of one kind hides no other. */
	uint32_t lines_this_second[LOG_TOPIC_COUNT][LOG_LEVEL_COUNT];
};

/* From now on, a reader that falls far behind loses lines, and holds nothing up. */
bool logger_start(struct logger *logger);
/* Tells of the lines that are still untold. */
void logger_stop(struct logger *logger);

/* Whatever is not printable ASCII comes out as \xNN. */
void logger_write(struct logger *logger, enum log_level level, enum log_topic topic,
		  const char *format, ...) __attribute__((format(printf, 4, 5)));
/* For a line that is written whatever the level, since scripts or an audit depend on it. */
void logger_announce(struct logger *logger, enum log_topic topic, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* False if too many cells have a level of their own. */
bool logger_set_cell_level(struct logger *logger, struct bytes identity, enum log_level level);
enum log_level logger_topic_level(const struct logger *logger, enum log_topic topic);
/* For each topic, the lowest level at which some line may be wanted. */
void logger_least_levels(const struct logger *logger, uint8_t levels[LOG_TOPIC_COUNT]);
