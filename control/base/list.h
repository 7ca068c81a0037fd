/* An intrusive doubly linked list. A zeroed head is empty and a zeroed node is unlinked. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define container_of(pointer, type, member) \
	((type *)(void *)((char *)(pointer)-offsetof(type, member)))

struct list_node {
	struct list_node *next;
	struct list_node **pointed_from;
};

struct list {
	struct list_node *first;
};

static inline bool list_is_linked(const struct list_node *node)
{
	return node->pointed_from != NULL;
}

/* Adds at the front. */
static inline void list_add(struct list *list, struct list_node *node)
{
	node->next = list->first;
	node->pointed_from = &list->first;
	if (node->next)
		node->next->pointed_from = &node->next;
	list->first = node;
}

/* Does nothing to a node that is in no list. */
static inline void list_remove(struct list_node *node)
{
	if (!node->pointed_from)
		return;
	*node->pointed_from = node->next;
	if (node->next)
		node->next->pointed_from = node->pointed_from;
	*node = (struct list_node){ 0 };
}

static inline void *list_owner(const struct list_node *node, size_t offset)
{
	return node ? (char *)node - offset : NULL;
}

#define list_entry(node, type, member) ((type *)list_owner(node, offsetof(type, member)))
#define list_first(list, type, member) list_entry((list)->first, type, member)

/* The body may remove the current item, and no other. */
#define list_for_each(item, list, type, member)                                         \
	for (type *item = list_first(list, type, member), *item##_next;                 \
	     item && (item##_next = list_entry(item->member.next, type, member), true); \
	     item = item##_next)
