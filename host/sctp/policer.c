#include "host/sctp/policer.h"

#include "control/base/hash.h"

/*
 * Senders that share a slot cancel each other out, so it ends up with the one that sends most, and
 * its count is never too high. Two floods would hide each other, so slots change with the window.
 */
bool policer_admits(struct policer *policer, uint64_t sender, uint32_t per_second, uint64_t now_ms)
{
	if (!per_second)
		return true;

	uint32_t window = now_ms / POLICER_WINDOW_MS;
	struct policer_slot *slot = &policer->slots[hash_mix(sender + window) % POLICER_SLOTS];

	if (slot->window != window || !slot->spent)
		*slot = (struct policer_slot){ sender, window, 0 };
	if (slot->sender != sender) {
		slot->spent--;
		return true;
	}
	return slot->spent++ < policer_share(per_second);
}
