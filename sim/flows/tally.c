/* The steps that send numbered packets, and count what became of them. */
#include <inttypes.h>

#include "sim/flows/steps.h"
#include "sim/ran/traffic.h"

/* For packets that are still on their way, once none has arrived for this long. */
#define DRAIN_MS 2000

static uint64_t count_strays(const struct ran *ran)
{
	uint64_t strays = 0;

	for (unsigned i = 0; i < ran->sim->options->cell_addresses.count; i++)
		strays += ran->sites[i].strays;
	return strays;
}

void step_start_traffic(struct stage *stage, enum cn_domain domain, uint32_t count)
{
	for (uint32_t i = 0; i < stage->sim->options->handset_count; i++)
		traffic_start(&stage->ran.handsets[i], domain, count);
}

struct tally {
	uint64_t sent, delivered;
	bool is_sending;
};

static struct tally tally(const struct ran *ran, enum cn_domain domain)
{
	struct tally sum = { 0 };

	for (uint32_t i = 0; i < ran->sim->options->handset_count; i++) {
		sum.sent += stream_sent(&ran->handsets[i].streams[domain]);
		sum.delivered += ran->handsets[i].streams[domain].delivered;
		sum.is_sending |= traffic_is_sending(&ran->handsets[i], domain);
	}
	return sum;
}

void step_await_traffic(struct stage *stage, enum cn_domain domain)
{
	struct ran *ran = &stage->ran;
	struct tally now = tally(ran, domain);

	for (unsigned quiet_ms = 0; now.is_sending || now.delivered < now.sent;) {
		struct tally before = now;

		if (quiet_ms >= DRAIN_MS || !sim_pause(ran->sim, AMR_FRAME_MS))
			break;
		now = tally(ran, domain);
		quiet_ms = now.is_sending || now.delivered > before.delivered
				   ? 0
				   : quiet_ms + AMR_FRAME_MS;
	}
}

bool step_count_traffic(struct stage *stage, enum cn_domain domain)
{
	struct ran *ran = &stage->ran;
	struct tally sum;
	const char *group = domain == DOMAIN_CS ? "speech_frames" : "pings";
	uint64_t lost, wrong;

	step_await_traffic(stage, domain);
	sum = tally(ran, domain);
	lost = sum.sent - sum.delivered;
	wrong = ran->misdelivered[domain] + (domain == DOMAIN_PS ? count_strays(ran) : 0);

	result_add(&stage->result, group, "sent", sum.sent);
	result_add(&stage->result, group, "received", sum.delivered);
	result_add(&stage->result, group, "lost", lost);
	result_add(&stage->result, group, "damaged", ran->damaged[domain]);
	result_add(&stage->result, group, "to_wrong_cell", wrong);
	if ((lost && !stage->sim->options->allows_loss) || wrong || ran->damaged[domain])
		return sim_fail(stage->sim,
				"of %" PRIu64 " %s, %" PRIu64 " were lost, %" PRIu64
				" damaged and %" PRIu64 " sent to the wrong cell",
				sum.sent, domain == DOMAIN_CS ? "speech frames" : "pings", lost,
				ran->damaged[domain], wrong);
	return !stage->sim->interrupted;
}
