#include "control/base/groups.h"

struct group {
	uint64_t key;
	uint32_t id;
	struct list_node by_key;
	struct list members;
};

bool groups_init(struct groups *groups, uint32_t most_groups, uint64_t seed)
{
	return pool_init(&groups->pool, sizeof(struct group), most_groups, 32) &&
	       hash_init(&groups->by_key, most_groups, seed);
}

void groups_free(struct groups *groups)
{
	pool_free(&groups->pool);
	hash_free(&groups->by_key);
}

static struct group *find(const struct groups *groups, uint64_t key)
{
	hash_for_each(group, &groups->by_key, key, struct group, by_key) {
		if (group->key == key)
			return group;
	}
	return NULL;
}

bool groups_join(struct groups *groups, uint64_t key, struct membership *membership, void *member)
{
	struct group *group = find(groups, key);

	if (!group) {
		uint32_t id;

		group = pool_take(&groups->pool, &id);
		if (!group)
			return false;
		group->id = id;
		group->key = key;
		hash_add(&groups->by_key, key, &group->by_key);
	}
	membership->group = group;
	membership->member = member;
	list_add(&group->members, &membership->in_group);
	return true;
}

void groups_leave(struct groups *groups, struct membership *membership)
{
	struct group *group = membership->group;

	if (!group)
		return;
	list_remove(&membership->in_group);
	membership->group = NULL;
	if (!group->members.first) {
		list_remove(&group->by_key);
		pool_give_back(&groups->pool, group->id);
	}
}

struct membership *groups_first(const struct groups *groups, uint64_t key)
{
	const struct group *group = find(groups, key);

	return group ? list_first(&group->members, struct membership, in_group) : NULL;
}
