/* A list, newest first, that also knows its oldest item and its length. Zeroed, it is empty. */
#pragma once

#include <stdint.h>

#include "control/base/list.h"

struct seniority {
	struct list_node *oldest;
	uint32_t count;
};

static inline void seniority_add(struct list *list, struct seniority *order, struct list_node *node)
{
	list_add(list, node);
	if (order->count++ == 0)
		order->oldest = node;
}

static inline void seniority_remove(struct seniority *order, struct list_node *node)
{
	if (--order->count == 0)
		order->oldest = NULL;
	else if (order->oldest == node)
		order->oldest = container_of(node->pointed_from, struct list_node, next);
	list_remove(node);
}
