#include "host/daemon/logger.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "host/base/spool.h"

#define TEXT_SIZE 1024
#define HEADING_SIZE 64
#define SPOOL_SIZE (1 << 20)
#define STOP_PATIENCE_MS 1000
#define CELL_NAME_KEPT 88 /* a line may have no more of a long identity than this */

static bool put_line(struct logger *logger, enum log_level level, enum log_topic topic,
		     const char *text)
{
	char stamp[32], line[HEADING_SIZE + TEXT_ESCAPED_SIZE(TEXT_SIZE)];
	struct timespec now;
	struct tm parts;

	clock_gettime(CLOCK_REALTIME, &now);
	strftime(stamp, sizeof(stamp), "%FT%T", gmtime_r(&now.tv_sec, &parts));
	snprintf(line, sizeof(line), "%s.%03ldZ %s %s: %s\n", stamp, now.tv_nsec / 1000000,
		 log_level_names[level], log_topic_names[topic], text);
	return logger->spool ? spool_put(logger->spool, bytes_of(line, strlen(line)))
			     : fputs(line, stderr) >= 0;
}

static void print(struct logger *logger, enum log_level level, enum log_topic topic,
		  const char *text)
{
	char notice[96];

	if (logger->lost_untold) {
		snprintf(notice, sizeof(notice),
			 "%" PRIu64 " lines were lost: the log could not be written",
			 logger->lost_untold);
		if (put_line(logger, LEVEL_WARNING, TOPIC_MAIN, notice))
			logger->lost_untold = 0;
	}
	if (logger->lost_untold || !put_line(logger, level, topic, text)) {
		logger->lost_untold++;
		logger->lost_ever++;
	}
}

static void print_escaped(struct logger *logger, enum log_level level, enum log_topic topic,
			  const char *raw)
{
	char text[TEXT_ESCAPED_SIZE(TEXT_SIZE)];

	text_escape(text, sizeof(text), bytes_of(raw, strlen(raw)));
	print(logger, level, topic, text);
}

static void end_second(struct loop_task *task)
{
	struct logger *logger = container_of(task, struct logger, end_second);
	char text[80];

	for (unsigned topic = 0; topic < LOG_TOPIC_COUNT; topic++) {
		for (unsigned level = 0; level < LOG_LEVEL_COUNT; level++) {
			uint32_t lines = logger->lines_this_second[topic][level];

			logger->lines_this_second[topic][level] = 0;
			if (!logger->lines_per_second || lines <= logger->lines_per_second)
				continue;
			snprintf(text, sizeof(text),
				 "%u more lines were left out (log.lines_per_second)",
				 lines - logger->lines_per_second);
			print(logger, level, topic, text);
		}
	}
}

static bool admit(struct logger *logger, enum log_level level, enum log_topic topic)
{
	if (logger->lines_per_second == 0)
		return true;
	if (!loop_is_scheduled(&logger->end_second))
		loop_schedule(logger->loop, &logger->end_second, 1000, end_second);
	if (++logger->lines_this_second[topic][level] <= logger->lines_per_second)
		return true;
	logger->suppressed_ever++;
	return false;
}

enum log_level logger_topic_level(const struct logger *logger, enum log_topic topic)
{
	return logger->exceptions.topics[topic].is_set ? logger->exceptions.topics[topic].level
						       : logger->level;
}

/* Every line about a cell starts with its identity. */
static enum log_level level_for(const struct logger *logger, enum log_topic topic, const char *line)
{
	for (unsigned i = 0; i < logger->exceptions.cell_count; i++) {
		const struct cell_level *cell = &logger->exceptions.cells[i];
		size_t size = strnlen(cell->name, CELL_NAME_KEPT);

		if (strncmp(line, cell->name, size) == 0 &&
		    (size == CELL_NAME_KEPT || strchr(": ", line[size])))
			return cell->level;
	}
	return logger_topic_level(logger, topic);
}

void logger_write(struct logger *logger, enum log_level level, enum log_topic topic,
		  const char *format, ...)
{
	char raw[TEXT_SIZE];
	va_list arguments;

	if (!logger->exceptions.cell_count && level < logger_topic_level(logger, topic))
		return;
	va_start(arguments, format);
	vsnprintf(raw, sizeof(raw), format, arguments);
	va_end(arguments);
	if (level >= level_for(logger, topic, raw) && admit(logger, level, topic))
		print_escaped(logger, level, topic, raw);
}

void logger_announce(struct logger *logger, enum log_topic topic, const char *format, ...)
{
	char raw[TEXT_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(raw, sizeof(raw), format, arguments);
	va_end(arguments);
	print_escaped(logger, LEVEL_INFO, topic, raw);
}

bool logger_set_cell_level(struct logger *logger, struct bytes identity, enum log_level level)
{
	struct log_exceptions *exceptions = &logger->exceptions;
	struct cell_level *cell = exceptions->cells, *end = cell + exceptions->cell_count;

	while (cell < end && !bytes_equal(identity, bytes_of(cell->identity, cell->identity_size)))
		cell++;
	if (cell == exceptions->cells + LOGGER_CELLS_MAX)
		return false;
	exceptions->cell_count += cell == end;
	*cell = (struct cell_level){ .identity_size = identity.size, .level = level };
	memcpy(cell->identity, identity.data, identity.size);
	text_escape(cell->name, sizeof(cell->name), identity);
	return true;
}

void logger_least_levels(const struct logger *logger, uint8_t levels[LOG_TOPIC_COUNT])
{
	for (unsigned topic = 0; topic < LOG_TOPIC_COUNT; topic++) {
		levels[topic] = logger_topic_level(logger, topic);
		for (unsigned i = 0; i < logger->exceptions.cell_count; i++) {
			if (logger->exceptions.cells[i].level < levels[topic])
				levels[topic] = logger->exceptions.cells[i].level;
		}
	}
}

/* A file has no reader to wait for, and what is written to it at once survives a crash. */
bool logger_start(struct logger *logger)
{
	struct stat status;

	if (fstat(STDERR_FILENO, &status) != 0 || S_ISREG(status.st_mode))
		return true;
	logger->spool = spool_new(STDERR_FILENO, SPOOL_SIZE);
	return logger->spool != NULL;
}

void logger_stop(struct logger *logger)
{
	loop_cancel(&logger->end_second);
	end_second(&logger->end_second);
	if (logger->spool)
		spool_free(logger->spool, STOP_PATIENCE_MS);
	logger->spool = NULL;
}
