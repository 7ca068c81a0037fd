#include "control/shedding.h"

#include "control/inspect.h"
#include "control/rua/receive.h"
#include "control/state.h"

#define WARNING_INTERVAL_MS SECONDS(10)
#define ALARM_HOLD_MS SECONDS(10)

void gateway_set_lag(struct gateway *gateway, uint32_t lag_ms)
{
	struct shedding *shedding = &gateway->shedding;
	uint32_t most_ms = TUNABLE(&gateway->runtime, OVERLOAD_LAG);

	shedding->is_behind = most_ms && lag_ms >= most_ms;
	shedding->has_refused &= shedding->is_behind;
}

bool inspect_is_overloaded(const struct gateway *gateway)
{
	return gateway->runtime.now_ms < gateway->shedding.alarm_until_ms;
}

static void note_refusal(struct gateway *gateway)
{
	struct runtime *runtime = &gateway->runtime;
	struct shedding *shedding = &gateway->shedding;

	shedding->has_refused = shedding->is_behind;
	shedding->alarm_until_ms = runtime->now_ms + ALARM_HOLD_MS;
	if (runtime->now_ms < shedding->next_warning_ms)
		return;
	shedding->next_warning_ms = runtime->now_ms + WARNING_INTERVAL_MS;
	LOG(runtime, WARNING, MAIN, "overloaded, and turning new work away: %s",
	    shedding->is_behind ? "input waits longer than timers.overload_lag"
				: "limits.connections is reached");
}

/* Its receiver would ignore another so soon (TS 25.413 8.25.1). The time is kept modulo 2^32. */
static bool is_time_to_tell(struct runtime *runtime, uint32_t *told_ms)
{
	if (*told_ms && (uint32_t)runtime->now_ms - *told_ms < TUNABLE(runtime, OVERLOAD_IGNORE))
		return false;
	*told_ms = runtime->now_ms;
	COUNT(runtime, OVERLOADS_SENT);
	return true;
}

void shedding_slow_cell(struct gateway *gateway, struct cell *cell)
{
	uint8_t buffer[MESSAGE_MAX];

	note_refusal(gateway);
	if (is_time_to_tell(&gateway->runtime, &cell->iu.told_overload_ms))
		rua_send_connectionless(gateway, cell, ranap_build_overload(buffer, NULL));
}

void shedding_slow_node(struct node *node)
{
	struct rnc_identity rnc = own_rnc_identity(node->gateway);
	uint8_t buffer[MESSAGE_MAX];

	note_refusal(node->gateway);
	if (is_time_to_tell(&node->gateway->runtime, &node->told_overload_ms))
		node_send(node, ranap_build_overload(buffer, &rnc));
}
