#include "sim/base/ladder.h"

#include <stdio.h>

#include "sim/codec/rnsap.h"

#define LANE_WIDTH 8

void ladder_begin(const struct sim *sim)
{
	if (sim->options->ladder)
		printf("seconds cell 1  cell 2  gateway   STP     MSC    SGSN%s\n",
		       sim->has_peers ? "    peer" : "");
}

void ladder_note(const struct sim *sim, enum lane lane, enum heading heading, const char *protocol,
		 const char *name)
{
	char rungs[(LANE_COUNT - 1) * LANE_WIDTH + 2] = "";
	size_t left = (lane < LANE_GATEWAY ? lane : LANE_GATEWAY) * LANE_WIDTH + 1;
	size_t right = (lane < LANE_GATEWAY ? LANE_GATEWAY : lane) * LANE_WIDTH - 1;

	if (!sim->options->ladder)
		return;
	for (size_t i = 0; i < sizeof(rungs) - 1 - (sim->has_peers ? 0 : LANE_WIDTH); i++)
		rungs[i] = i >= left && i <= right ? '-' : i % LANE_WIDTH ? ' ' : '|';
	if ((lane < LANE_GATEWAY) == (heading == TO_GATEWAY))
		rungs[right] = '>';
	else
		rungs[left] = '<';
	printf("%7.3f    %s  %s%s%s\n", (double)(sim_clock_us() - sim->started_us) / 1e6, rungs,
	       protocol, *protocol ? " " : "", name);
}

static const char *nas_protocol_name(enum nas_type type)
{
	static const char *const names[16] = {
		[NAS_CC] = "CC",   [NAS_MM] = "MM",   [NAS_RR] = "RR",
		[NAS_GMM] = "GMM", [NAS_SMS] = "SMS", [NAS_SM] = "SM"
	};

	return names[nas_protocol_of(type)] ? names[nas_protocol_of(type)] : "NAS";
}

struct message_text message_describe(enum message_protocol protocol, struct bytes bytes)
{
	struct message outer, inner;
	struct message_text out;
	const char *carrier = "";

	if (!message_read(protocol, bytes, &outer)) {
		snprintf(out.text, sizeof(out.text), "%s (malformed)",
			 message_protocol_name(outer.type));
		return out;
	}
	if (protocol == SPEAKS_RNA && sim_rnsap_name_of(outer.payload)) {
		snprintf(out.text, sizeof(out.text), "RNSAP %s%s", sim_rnsap_name_of(outer.payload),
			 outer.type == IURH_CONNECT ? " in RNA CONNECT" : "");
		return out;
	}
	if (protocol != SPEAKS_RUA || !message_read(SPEAKS_RANAP, outer.payload, &inner))
		inner = outer;
	else if (outer.type == IUH_CONNECT || outer.type == IUH_DISCONNECT)
		carrier = outer.type == IUH_CONNECT ? " in RUA CONNECT" : " in RUA DISCONNECT";

	if (message_protocol_of(inner.type) == SPEAKS_RANAP && inner.payload.size) {
		enum nas_type type = nas_open(inner.payload).type;

		snprintf(out.text, sizeof(out.text), "%s %s%s", nas_protocol_name(type),
			 nas_name(type), carrier);
	} else {
		snprintf(out.text, sizeof(out.text), "%s %s%s", message_protocol_name(inner.type),
			 message_name(inner.type), carrier);
	}
	return out;
}

void ladder_message(const struct sim *sim, enum lane lane, enum heading heading,
		    enum message_protocol protocol, struct bytes bytes)
{
	if (sim->options->ladder)
		ladder_note(sim, lane, heading, "", message_describe(protocol, bytes).text);
}
