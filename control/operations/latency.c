#include "control/operations/latency.h"

#include "control/state.h"

const uint32_t histogram_bounds[HISTOGRAM_BOUNDS] = { 1,   2,	5,    10,   20,	  50,	100,
						      200, 500, 1000, 2000, 5000, 10000 };

void histogram_add(struct histogram *histogram, uint64_t value)
{
	unsigned bucket = 0;

	while (bucket < HISTOGRAM_BOUNDS && value > histogram_bounds[bucket])
		bucket++;
	histogram->counts[bucket]++;
	histogram->sum += value;
}

void latency_add(struct gateway *gateway, enum latency latency, uint64_t since_ms)
{
	histogram_add(&gateway->operations.latencies[latency], gateway->runtime.now_ms - since_ms);
}

const struct histogram *latency_of(const struct gateway *gateway, enum latency latency)
{
	return &gateway->operations.latencies[latency];
}
