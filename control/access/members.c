#include "control/access/members.h"

#include <stdlib.h>

#include "control/base/hash.h"

#define FIRST_SIZE 8
/* No IMSI, since it has no filler. An entry with it says that the group has a list. */
#define LIST_MARK 1

/* Open addressing with linear probing. An entry with no IMSI is free. */
struct __attribute__((packed, aligned(4))) member {
	imsi_id imsi;
	uint32_t csg;
};

void members_init(struct members *members, uint64_t seed)
{
	memset(members, 0, sizeof(*members));
	members->seed = seed;
}

void members_free(struct members *members)
{
	for (unsigned i = 0; i < MEMBER_SHARDS; i++)
		free(members->shards[i].entries);
	members_init(members, members->seed);
}

static uint64_t hash_of(const struct members *members, struct member member)
{
	return hash_mix(hash_mix(member.imsi ^ members->seed) + member.csg);
}

static unsigned shard_of(const struct members *members, struct member member)
{
	return (hash_of(members, member) >> 32) % MEMBER_SHARDS;
}

/* Where it is, or the free entry where it would go. */
static struct member *probe(const struct members *members, const struct member_shard *shard,
			    struct member member)
{
	for (uint32_t at = hash_of(members, member);; at++) {
		struct member *entry = &shard->entries[at & (shard->size - 1)];

		if (!entry->imsi || (entry->imsi == member.imsi && entry->csg == member.csg))
			return entry;
	}
}

static bool grow(const struct members *members, struct member_shard *shard)
{
	struct member_shard larger = *shard;

	larger.size = shard->size ? 2 * shard->size : FIRST_SIZE;
	larger.entries = calloc(larger.size, sizeof(struct member));
	if (!larger.entries)
		return false;
	for (uint32_t i = 0; i < shard->size; i++) {
		if (shard->entries[i].imsi)
			*probe(members, &larger, shard->entries[i]) = shard->entries[i];
	}
	free(shard->entries);
	*shard = larger;
	return true;
}

bool members_has(const struct members *members, uint32_t csg, imsi_id imsi)
{
	struct member member = { imsi, csg };
	const struct member_shard *shard = &members->shards[shard_of(members, member)];

	return shard->count && probe(members, shard, member)->imsi;
}

bool members_has_list(const struct members *members, uint32_t csg)
{
	return members_has(members, csg, LIST_MARK);
}

static bool insert(struct members *members, struct member member)
{
	struct member_shard *shard = &members->shards[shard_of(members, member)];

	if (shard->count >= shard->size / 4 * 3 && !grow(members, shard))
		return false;

	struct member *entry = probe(members, shard, member);

	shard->count += !entry->imsi;
	*entry = member;
	return true;
}

bool members_add(struct members *members, uint32_t csg, imsi_id imsi)
{
	return insert(members, (struct member){ LIST_MARK, csg }) &&
	       insert(members, (struct member){ imsi, csg });
}

void members_remove(struct members *members, uint32_t csg, imsi_id imsi)
{
	struct member member = { imsi, csg };
	struct member_shard *shard = &members->shards[shard_of(members, member)];

	if (!members_has(members, csg, imsi))
		return;

	uint32_t at = probe(members, shard, member) - shard->entries;

	shard->entries[at].imsi = 0;
	shard->count--;
	/* The entries after it may have probed past it, so each is placed anew. */
	while (shard->entries[at = (at + 1) & (shard->size - 1)].imsi) {
		struct member moved = shard->entries[at];

		shard->entries[at].imsi = 0;
		*probe(members, shard, moved) = moved;
	}
}
