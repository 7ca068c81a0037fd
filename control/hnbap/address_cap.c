#include "control/hnbap/address_cap.h"

struct address_use {
	struct ip_address address;
	struct list_node by_address;
	uint32_t id, associations;
};

bool address_cap_init(struct address_cap *cap, uint32_t most, uint32_t associations, uint64_t seed)
{
	cap->most = most;
	/* One more, since a newcomer is counted before another association makes way for it. */
	return !most || (pool_init(&cap->uses, sizeof(struct address_use), associations + 1, 32) &&
			 hash_init(&cap->by_address, associations, seed));
}

void address_cap_free(struct address_cap *cap)
{
	pool_free(&cap->uses);
	hash_free(&cap->by_address);
}

static uint64_t key_of(const struct address_cap *cap, const struct ip_address *address)
{
	return hash_bytes(&cap->by_address, bytes_of(address, sizeof(*address)));
}

static struct address_use *find(const struct address_cap *cap, const struct ip_address *address)
{
	hash_for_each(use, &cap->by_address, key_of(cap, address), struct address_use, by_address) {
		if (ip_equal(&use->address, address))
			return use;
	}
	return NULL;
}

bool address_cap_take(struct address_cap *cap, const struct ip_address *address)
{
	if (!cap->most)
		return true;

	struct address_use *use = find(cap, address);
	uint32_t id;

	if (!use && (use = pool_take(&cap->uses, &id))) {
		*use = (struct address_use){ .address = *address, .id = id };
		hash_add(&cap->by_address, key_of(cap, address), &use->by_address);
	}
	if (!use || use->associations == cap->most)
		return false;
	use->associations++;
	return true;
}

void address_cap_give_back(struct address_cap *cap, const struct ip_address *address)
{
	struct address_use *use = cap->most ? find(cap, address) : NULL;

	if (!use || --use->associations)
		return;
	list_remove(&use->by_address);
	pool_give_back(&cap->uses, use->id);
}
