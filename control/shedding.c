#include "control/shedding.h"

#include "control/base/pacing.h"
#include "control/inspect.h"
#include "control/rua/receive.h"
#include "control/state.h"

#define WARNING_INTERVAL_MS SECONDS(10)
#define ALARM_HOLD_MS SECONDS(10)
/* From letting nothing in to letting all in. */
#define RECOVERY_MS 5000
#define RELAPSE_MS 1000
#define HALVING_MS 500

static uint32_t still_held_back(const struct shedding *shedding, uint64_t now_ms)
{
	uint64_t since_ms = now_ms - shedding->changed_ms;

	return since_ms < shedding->held_back ? shedding->held_back - since_ms : 0;
}

static void halve_share(struct shedding *shedding)
{
	shedding->held_back = (shedding->held_back + RECOVERY_MS) / 2;
}

/*
 * To let everything in on catching up would only build the next backlog. So a relapse halves the
 * share that is let in, as does a long time behind, and time restores it. A hiccup does neither.
 */
static void fall_behind(struct shedding *shedding, uint64_t now_ms)
{
	shedding->held_back = still_held_back(shedding, now_ms);
	if (shedding->held_back ||
	    (shedding->changed_ms && now_ms - shedding->changed_ms < RELAPSE_MS))
		halve_share(shedding);
}

static void catch_up(struct shedding *shedding, uint64_t now_ms)
{
	for (uint64_t left = (now_ms - shedding->changed_ms) / HALVING_MS; left; left--)
		halve_share(shedding);
}

void gateway_set_lag(struct gateway *gateway, uint32_t lag_ms)
{
	struct shedding *shedding = &gateway->shedding;
	uint32_t most_ms = TUNABLE(&gateway->runtime, OVERLOAD_LAG);
	bool is_behind = most_ms && lag_ms >= most_ms;

	if (is_behind == shedding->is_behind)
		return;
	shedding->is_behind = is_behind;
	shedding->has_refused = false;
	if (is_behind)
		fall_behind(shedding, gateway->runtime.now_ms);
	else
		catch_up(shedding, gateway->runtime.now_ms);
	shedding->changed_ms = gateway->runtime.now_ms;
}

bool shedding_admits(struct gateway *gateway)
{
	struct shedding *shedding = &gateway->shedding;

	if (shedding->is_behind)
		return false;

	uint32_t share = RECOVERY_MS - still_held_back(shedding, gateway->runtime.now_ms);

	return pacing_admits_share(&shedding->credit, share, RECOVERY_MS);
}

bool inspect_is_overloaded(const struct gateway *gateway)
{
	return gateway->runtime.now_ms < gateway->shedding.alarm_until_ms;
}

static void note_refusal(struct gateway *gateway)
{
	struct runtime *runtime = &gateway->runtime;
	struct shedding *shedding = &gateway->shedding;

	shedding->has_refused = true;
	shedding->alarm_until_ms = runtime->now_ms + ALARM_HOLD_MS;
	if (!pacing_is_due(&shedding->next_warning_ms, runtime->now_ms, WARNING_INTERVAL_MS))
		return;
	LOG(runtime, WARNING, MAIN, "overloaded, and turning new work away: %s",
	    gateway->connections.live < TUNABLE(runtime, MAX_CONNECTIONS)
		    ? "input waits longer than timers.overload_lag"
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
