#include "sim/ran/traffic.h"

#define FRAMES_PER_PING 5
/* A simulator that falls this far behind leaves frames out, rather than send them in bursts. */
#define MOST_LAG_MS 40
/* Endless speech that is this far ahead of its listener slows down, so that queues stay short. */
#define MOST_FRAMES_AHEAD 5
#define SLOW_PACE 25 /* ticks to a frame */

static struct stamp next_stamp(struct handset *handset, enum cn_domain domain)
{
	return (struct stamp){ handset->index, stream_send(&handset->streams[domain]) };
}

static void talk(struct handset *handset)
{
	uint8_t payload[AMR_FRAME_MAX];
	struct voice_frame frame = speech_write(next_stamp(handset, DOMAIN_CS), payload);

	if (handset->serving->domains[DOMAIN_CS].rab_id)
		voice_send(&handset->serving->voice, &frame);
}

static void ping(struct handset *handset)
{
	const struct options *options = handset->ran->sim->options;
	uint8_t packet[PING_MAX];

	tunnel_send(&handset->serving->tunnel,
		    ping_write(next_stamp(handset, DOMAIN_PS), &handset->ip, &options->ping_address,
			       options->ping_size, packet));
}

bool traffic_is_sending(const struct handset *handset, enum cn_domain domain)
{
	return stream_sent(&handset->streams[domain]) < handset->limits[domain];
}

static bool holds_back(struct handset *handset, struct runtime *runtime)
{
	const struct stream *speech = &handset->streams[DOMAIN_CS];

	if (sim_of(runtime)->loop.now_ms > runtime->now_ms + MOST_LAG_MS)
		return true;
	return handset->limits[DOMAIN_CS] == TRAFFIC_ENDLESS &&
	       speech->next - speech->reached >= MOST_FRAMES_AHEAD &&
	       ++handset->held_ticks % SLOW_PACE;
}

static void on_pace(struct runtime *runtime, struct timer *timer)
{
	struct handset *handset = container_of(timer, struct handset, pace);
	bool talks = traffic_is_sending(handset, DOMAIN_CS);
	bool pings = traffic_is_sending(handset, DOMAIN_PS);

	if (!talks && !pings)
		return;
	/* The wheel rounds up by a tick. */
	timer_start(runtime, timer, AMR_FRAME_MS - TIMER_TICK_MS, on_pace);
	if (holds_back(handset, runtime))
		return;
	if (talks)
		talk(handset);
	if (pings && (handset->ticks++ + handset->index / 2) % FRAMES_PER_PING == 0)
		ping(handset);
}

void traffic_start(struct handset *handset, enum cn_domain domain, uint32_t count)
{
	stream_restart(&handset->streams[domain]);
	handset->limits[domain] = count;
	if (!timer_is_running(&handset->pace))
		timer_start(&handset->ran->sim->runtime, &handset->pace,
			    handset->index / 4 % 2 * TIMER_TICK_MS, on_pace);
}

void traffic_stop(struct handset *handset, enum cn_domain domain)
{
	handset->limits[domain] = 0;
}

static struct handset *sender_for(struct handset *handset, enum cn_domain domain)
{
	return domain == DOMAIN_CS && handset->far_end ? handset->far_end : handset;
}

struct stream *traffic_towards(struct handset *handset, enum cn_domain domain)
{
	return &sender_for(handset, domain)->streams[domain];
}

/*
 * By its number, and so by no clock. A cell that the handset has left can still pass on what was
 * sent before then; anything later must arrive at the target. Copies of that are expected at the
 * source too, but not of packets sent after the gateway had released the source.
 */
static void judge(struct visit *visit, enum cn_domain domain, struct stamp stamp)
{
	const struct visit_domain *part = &visit->domains[domain];
	struct handset *sender = sender_for(visit->handset, domain);
	bool has_left = visit->state == VISIT_LEFT;

	if (stamp.sender != sender->index ||
	    (has_left && !part->connected && stamp.number >= part->released_at))
		sender->ran->misdelivered[domain]++;
	else if (!has_left || stamp.number < part->left_at)
		stream_deliver(&sender->streams[domain], stamp.number);
}

void traffic_hear(struct voice_port *port, const struct voice_frame *frame)
{
	struct visit *visit = container_of(port, struct visit, voice);
	struct stamp stamp;

	if (frame && !frame->payload.size)
		return;
	if (frame && speech_read(frame, &stamp))
		judge(visit, DOMAIN_CS, stamp);
	else
		visit->cell->ran->damaged[DOMAIN_CS]++;
}

void traffic_receive(struct tunnel *tunnel, struct bytes packet)
{
	struct visit *visit = container_of(tunnel, struct visit, tunnel);
	struct ran *ran = visit->cell->ran;
	struct stamp stamp;
	enum ping_verdict verdict = ping_read_reply(packet, ran->sim->options->ping_size, &stamp);

	if (verdict == PING_ANSWERED)
		judge(visit, DOMAIN_PS, stamp);
	else if (verdict == PING_DAMAGED)
		ran->damaged[DOMAIN_PS]++;
}
