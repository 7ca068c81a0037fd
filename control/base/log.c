#include "control/base/log.h"

#include <stdarg.h>
#include <stdio.h>

#include "control/base/runtime.h"
#include "control/base/text.h"

#define LINE_MAX_SIZE 1024

const char *const log_level_names[LOG_LEVEL_COUNT] = {
	[LEVEL_DEBUG] = "debug",
	[LEVEL_INFO] = "info",
	[LEVEL_WARNING] = "warning",
	[LEVEL_ERROR] = "error",
};

const char *const log_topic_names[LOG_TOPIC_COUNT] = {
	[TOPIC_MAIN] = "main",
	[TOPIC_SCTP] = "sctp",
	[TOPIC_HNBAP] = "hnbap",
	[TOPIC_RUA] = "rua",
	[TOPIC_RNA] = "rna",
	[TOPIC_SABP] = "sabp",
	[TOPIC_S15] = "s15",
	[TOPIC_RANAP] = "ranap",
	[TOPIC_SCCP] = "sccp",
	[TOPIC_M3UA] = "m3ua",
	[TOPIC_BEARER] = "bearer",
	[TOPIC_MOBILITY] = "mobility",
	[TOPIC_DATAPLANE] = "dataplane",
	[TOPIC_MANAGEMENT] = "management",
};

void log_write(struct runtime *runtime, enum log_level level, enum log_topic topic,
	       const char *format, ...)
{
	char raw[LINE_MAX_SIZE];
	char line[TEXT_ESCAPED_SIZE(LINE_MAX_SIZE)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(raw, sizeof(raw), format, arguments);
	va_end(arguments);
	text_escape(line, sizeof(line), bytes_of(raw, strlen(raw)));
	runtime->host.log(runtime->host.context, level, topic, line);
}
