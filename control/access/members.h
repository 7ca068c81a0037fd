/*
 * The members of every closed subscriber group, as one set of 12-octet entries. It is split into
 * many tables that grow apart, so that no growth moves more than a sliver of it.
 */
#pragma once

#include "control/base/identities.h"

#define MEMBER_SHARDS 4096

struct members {
	uint64_t seed;
	struct member_shard {
		struct member *entries;
		uint32_t size; /* 0 or a power of two */
		uint32_t count;
	} shards[MEMBER_SHARDS];
};

void members_init(struct members *members, uint64_t seed);
void members_free(struct members *members);

/* False: no memory. */
bool members_add(struct members *members, uint32_t csg, imsi_id imsi);
void members_remove(struct members *members, uint32_t csg, imsi_id imsi);
bool members_has(const struct members *members, uint32_t csg, imsi_id imsi);
/* Stays true when its last member is removed. */
bool members_has_list(const struct members *members, uint32_t csg);
