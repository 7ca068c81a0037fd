/* Objects that wait their turn: first in, first out, and any may leave early. Zeroed is empty. */
#pragma once

#include "control/base/seniority.h"

struct line {
	struct list members;
	struct seniority order;
};

static inline void line_join(struct line *line, struct list_node *node)
{
	seniority_add(&line->members, &line->order, node);
}

/* Does nothing to a node that is in no line. */
static inline void line_leave(struct line *line, struct list_node *node)
{
	if (list_is_linked(node))
		seniority_remove(&line->order, node);
}

#define line_first(line, type, member) list_entry((line)->order.oldest, type, member)
