#include "host/daemon/logger.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "control/base/text.h"

#define TEXT_SIZE 1024

static void print(enum log_level level, enum log_topic topic, const char *text)
{
	char stamp[32];
	struct timespec now;
	struct tm parts;

	clock_gettime(CLOCK_REALTIME, &now);
	strftime(stamp, sizeof(stamp), "%FT%T", gmtime_r(&now.tv_sec, &parts));
	fprintf(stderr, "%s.%03ldZ %s %s: %s\n", stamp, now.tv_nsec / 1000000,
		log_level_names[level], log_topic_names[topic], text);
}

static void end_second(struct loop_task *task)
{
	struct logger *logger = container_of(task, struct logger, end_second);
	char text[80];

	for (unsigned topic = 0; topic < LOG_TOPIC_COUNT; topic++) {
		for (unsigned level = 0; level < LOG_LEVEL_COUNT; level++) {
			uint32_t lines = logger->lines_this_second[topic][level];

			logger->lines_this_second[topic][level] = 0;
			if (lines <= logger->lines_per_second)
				continue;
			snprintf(text, sizeof(text),
				 "%u more lines were left out (log.lines_per_second)",
				 lines - logger->lines_per_second);
			print(level, topic, text);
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

void logger_write(struct logger *logger, enum log_level level, enum log_topic topic,
		  const char *format, ...)
{
	char raw[TEXT_SIZE], text[TEXT_ESCAPED_SIZE(TEXT_SIZE)];
	va_list arguments;

	if (level < logger->level || !admit(logger, level, topic))
		return;
	va_start(arguments, format);
	vsnprintf(raw, sizeof(raw), format, arguments);
	va_end(arguments);
	text_escape(text, sizeof(text), bytes_of(raw, strlen(raw)));
	print(level, topic, text);
}

void logger_announce(const char *text)
{
	print(LEVEL_INFO, TOPIC_MAIN, text);
}

void logger_stop(struct logger *logger)
{
	loop_cancel(&logger->end_second);
	end_second(&logger->end_second);
}
