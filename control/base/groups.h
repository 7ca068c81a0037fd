/*
 * Sets of objects by key. Unlike a hash bucket, a group holds nothing but its own members, so
 * visiting a small one costs little however large the others are.
 */
#pragma once

#include "control/base/hash.h"
#include "control/base/pool.h"

struct groups {
	struct pool pool;
	struct hash by_key;
};

/* One object's place in one group. Zeroed, it is in none. */
struct membership {
	struct list_node in_group;
	struct group *group;
	void *member;
};

bool groups_init(struct groups *groups, uint32_t most_groups, uint64_t seed);
void groups_free(struct groups *groups);

/* False if that would make one group too many. */
bool groups_join(struct groups *groups, uint64_t key, struct membership *membership, void *member);
void groups_leave(struct groups *groups, struct membership *membership);

/* The first of a group, and the one after another; NULL at the end. */
struct membership *groups_first(const struct groups *groups, uint64_t key);

static inline struct membership *groups_next(const struct membership *membership)
{
	return list_entry(membership->in_group.next, struct membership, in_group);
}
