/* One line an event, handed to the host. */
#pragma once

enum log_level {
	LEVEL_DEBUG,
	LEVEL_INFO,
	LEVEL_WARNING,
	LEVEL_ERROR,
	LOG_LEVEL_COUNT,
};

enum log_topic {
	TOPIC_MAIN,
	TOPIC_SCTP,
	TOPIC_HNBAP,
	TOPIC_RUA,
	TOPIC_RNA,
	TOPIC_SABP,
	TOPIC_S15,
	TOPIC_RANAP,
	TOPIC_SCCP,
	TOPIC_M3UA,
	TOPIC_BEARER,
	TOPIC_MOBILITY,
	TOPIC_DATAPLANE,
	TOPIC_MANAGEMENT,
	LOG_TOPIC_COUNT,
};

extern const char *const log_level_names[LOG_LEVEL_COUNT];
extern const char *const log_topic_names[LOG_TOPIC_COUNT];

struct runtime;

/* Whatever is not printable ASCII comes out as \xNN, so peers' text is safe to pass. */
void log_write(struct runtime *runtime, enum log_level level, enum log_topic topic,
	       const char *format, ...) __attribute__((format(printf, 4, 5)));

/* LOG(runtime, INFO, HNBAP, "..."): the arguments are evaluated only if the line is wanted. */
#define LOG(runtime, level, topic, ...)                                                \
	do {                                                                           \
		if ((int)LEVEL_##level >= (runtime)->log_levels[TOPIC_##topic])        \
			log_write(runtime, LEVEL_##level, TOPIC_##topic, __VA_ARGS__); \
	} while (0)
