#include "drivers/slow/held.h"

#include <stdlib.h>
#include <string.h>

#define TAKEN UINT32_MAX

struct held_packet {
	uint32_t leg; /* or TAKEN */
	uint64_t expiry;
	struct arrival arrival;
	uint8_t data[HELD_PACKET_MAX];
};

bool held_init(struct held_queue *queue, uint32_t legs)
{
	*queue = (struct held_queue){
		.slots = calloc(HELD_SLOTS, sizeof(struct held_packet)),
		.counts = calloc(legs, 1),
	};
	return queue->slots && queue->counts;
}

void held_free(struct held_queue *queue)
{
	free(queue->slots);
	free(queue->counts);
}

static struct held_packet *slot_at(const struct held_queue *queue, uint32_t age)
{
	return &queue->slots[(queue->oldest + age) % HELD_SLOTS];
}

/* True if the slot still had a packet. */
static bool free_oldest(struct held_queue *queue)
{
	uint32_t leg = slot_at(queue, 0)->leg;

	queue->used--;
	/* An empty queue starts again, so that light use touches little memory. */
	queue->oldest = queue->used ? (queue->oldest + 1) % HELD_SLOTS : 0;
	if (leg != TAKEN)
		queue->counts[leg]--;
	return leg != TAKEN;
}

unsigned held_expire(struct held_queue *queue, uint64_t now)
{
	unsigned dropped = 0;

	while (queue->used && (slot_at(queue, 0)->leg == TAKEN || slot_at(queue, 0)->expiry <= now))
		dropped += free_oldest(queue);
	return dropped;
}

unsigned held_add(struct held_queue *queue, uint32_t leg, const struct arrival *in, uint64_t expiry)
{
	if (in->size > HELD_PACKET_MAX || queue->counts[leg] == HELD_PER_LEG)
		return 1;

	unsigned dropped = queue->used == HELD_SLOTS && free_oldest(queue);
	struct held_packet *slot = slot_at(queue, queue->used++);

	slot->leg = leg;
	slot->expiry = expiry;
	slot->arrival = *in;
	slot->arrival.data = memcpy(slot->data, in->data, in->size);
	queue->counts[leg]++;
	return dropped;
}

const struct arrival *held_take(struct held_queue *queue, uint32_t leg, uint32_t *cursor)
{
	while (queue->counts[leg] && *cursor < queue->used) {
		struct held_packet *slot = slot_at(queue, (*cursor)++);

		if (slot->leg != leg)
			continue;
		slot->leg = TAKEN;
		queue->counts[leg]--;
		return &slot->arrival;
	}
	return NULL;
}
