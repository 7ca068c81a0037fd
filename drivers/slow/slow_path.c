#include "drivers/slow/slow_path.h"

#include <string.h>

#define HOLD_TICKS (2000 / DRIVER_TICK_MS)
#define ERROR_INDICATIONS_PER_TICK 20

bool slow_path_init(struct driver *driver)
{
	driver->error_indications_left = ERROR_INDICATIONS_PER_TICK;
	return held_init(&driver->held, leg_count(&driver->config.plan)) &&
	       tunnel_index_init(&driver->tunnels, driver->config.plan.tunnel_legs);
}

void slow_path_free(struct driver *driver)
{
	held_free(&driver->held);
	tunnel_index_free(&driver->tunnels);
}

void slow_path_tick(struct driver *driver)
{
	driver->error_indications_left = ERROR_INDICATIONS_PER_TICK;
	driver->counts.drops[DROP_NO_DESTINATION] += held_expire(&driver->held, driver->ticks);
}

static void count(struct driver *driver, enum verdict verdict)
{
	if (verdict < DROP_REASON_COUNT)
		driver->counts.drops[verdict]++;
}

static uint32_t iuup_offset(const struct arrival *in)
{
	return arrival_is_rtp(in) ? rtp_payload_offset(in->data, in->size) : 0;
}

static bool report(struct driver *driver, enum ring_event_type type, uint32_t index, uint8_t sender,
		   const struct arrival *in)
{
	struct ring_descriptor *event = event_claim(driver, type, index, sender);

	if (!event)
		return false;
	event->packet = (struct ring_packet){
		.source = in->source,
		.source_port = in->source_port,
		.size = in->size <= RING_PACKET_MAX ? in->size : 0,
	};
	memcpy(event->packet.rtp, in->data, event->packet.size);
	ring_publish(&driver->config.rings->events);
	return true;
}

/* If the ring is full the flag stays, and the next packet is reported instead. */
static void learn_source(struct driver *driver, uint32_t index, uint8_t sender,
			 const struct arrival *in)
{
	if (!report(driver, RING_FIRST_PACKET, index, sender, in))
		return;
	driver->legs[index].leg.flags &= ~LEG_LEARN_SOURCE;
	legs_mirror(driver, index);
}

static enum verdict deliver(struct driver *driver, uint32_t index, uint8_t sender,
			    const struct arrival *in)
{
	struct leg_state *state = &driver->legs[index];
	struct departure out[LEG_PATHS];

	if (!leg_has_destination(&state->leg)) {
		driver->counts.drops[DROP_NO_DESTINATION] +=
			held_add(&driver->held, index, in, driver->ticks + HOLD_TICKS);
		return VERDICT_SLOW_PATH;
	}

	enum verdict verdict = forward_plan(&state->leg, in, sender, iuup_offset(in), out);

	if (verdict == VERDICT_FORWARD)
		relay_send(driver, state, in, out);
	return verdict;
}

static enum verdict receive_on_leg(struct driver *driver, uint32_t index, const struct arrival *in)
{
	const struct leg *leg = &driver->legs[index].leg;
	uint8_t sender = 0;
	enum verdict verdict = forward_admit(leg, in, &sender);

	if (verdict == DROP_UNKNOWN_LEG && arrival_is_gtpu(in))
		gtpu_refuse_tunnel(driver, in);
	if (verdict != VERDICT_FORWARD)
		return verdict;
	if (leg->flags & LEG_LEARN_SOURCE && arrival_is_rtp(in))
		learn_source(driver, index, sender, in);
	if (leg->flags & LEG_REPORT_FLAGS && in->size <= RING_PACKET_MAX &&
	    forward_is_iuup_control(in, iuup_offset(in))) {
		bool reported = report(driver, RING_IUUP_CONTROL, index, sender, in);

		/* Its sender repeats it, and control must not miss one that the far end saw. */
		if (!reported)
			return DROP_EVENT_RING_FULL;
		if (leg->flags & LEG_TRAP_IUUP)
			return VERDICT_SLOW_PATH;
	}
	return deliver(driver, index, sender, in);
}

void slow_path_receive(struct driver *driver, const struct arrival *in)
{
	uint32_t index = 0;
	enum verdict verdict = forward_find_leg(&driver->config.plan, in, &index);

	driver->slow_path_packets++;
	if (verdict == VERDICT_FORWARD)
		verdict = receive_on_leg(driver, index, in);
	else if (verdict == VERDICT_SLOW_PATH)
		verdict = gtpu_handle_message(driver, in);
	count(driver, verdict);
}

void slow_path_release_held(struct driver *driver, uint32_t index)
{
	const struct leg *leg = &driver->legs[index].leg;
	const struct arrival *in;
	uint32_t cursor = 0;

	if (!held_count(&driver->held, index) ||
	    (leg->kind != LEG_UNUSED && !leg_has_destination(leg)))
		return;
	while ((in = held_take(&driver->held, index, &cursor))) {
		uint8_t sender = 0;
		enum verdict verdict = leg->kind == LEG_UNUSED ? DROP_NO_DESTINATION
							       : forward_admit(leg, in, &sender);

		count(driver,
		      verdict == VERDICT_FORWARD ? deliver(driver, index, sender, in) : verdict);
	}
	relay_flush(driver);
}

void slow_path_send_own(struct driver *driver, uint32_t index, uint8_t path,
			const struct ring_packet *packet)
{
	const struct leg *leg = &driver->legs[index].leg;

	driver->slow_path_packets++;
	if (packet->size > RING_PACKET_MAX)
		count(driver, DROP_MALFORMED_RTP);
	else if (leg->kind != LEG_RTP || path >= LEG_PATHS || !ip_is_set(&leg->to[path].address))
		count(driver, DROP_NO_DESTINATION);
	else
		relay_queue(driver, &(struct departure){ .to = leg->to[path], .dscp = leg->dscp },
			    packet->rtp, packet->size);
}
