/* How long procedures take, as histograms. */
#pragma once

#include <stdint.h>

#define HISTOGRAM_BOUNDS 13

/* X(NAME, "name that users see", "meaning") */
#define LATENCIES(X)                                                                              \
	X(CONNECTION_SETUP, "connection_setup", "From a cell's CONNECT to the core's first word") \
	X(BEARER_SETUP, "bearer_setup", "From RAB ASSIGNMENT REQUEST to the cell's response")     \
	X(HANDOVER, "handover", "From the start of a handover between cells to its end")

enum latency {
#define X(id, name, meaning) LATENCY_##id,
	LATENCIES(X)
#undef X
	LATENCY_COUNT
};

/* The unit is its user's: milliseconds in the control plane. */
struct histogram {
	uint64_t sum;
	uint64_t counts[HISTOGRAM_BOUNDS + 1]; /* of values up to each bound, and of the rest */
};

extern const uint32_t histogram_bounds[HISTOGRAM_BOUNDS];

void histogram_add(struct histogram *histogram, uint64_t value);

struct gateway;

/* Of something that began then, and ends now. */
void latency_add(struct gateway *gateway, enum latency latency, uint64_t since_ms);
const struct histogram *latency_of(const struct gateway *gateway, enum latency latency);
