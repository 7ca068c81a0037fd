/* Finds GTP-U legs by their far end, which is all that an error indication names. */
#pragma once

#include "dataplane/leg.h"

#define TUNNEL_NONE 0

/* A far end is one destination of one leg, numbered from 1. */
struct tunnel_index {
	uint32_t *buckets;
	uint32_t *next;
	uint32_t mask;
};

bool tunnel_index_init(struct tunnel_index *index, uint32_t tunnel_legs);
void tunnel_index_free(struct tunnel_index *index);

/* Both ignore legs of other kinds. */
void tunnel_index_add(struct tunnel_index *index, uint32_t leg_index, const struct leg *leg);
void tunnel_index_remove(struct tunnel_index *index, uint32_t leg_index, const struct leg *leg);

/* Begins a chain of far ends that may match. */
uint32_t tunnel_index_first(const struct tunnel_index *index, const struct ip_address *peer,
			    uint32_t teid);

static inline uint32_t tunnel_index_next(const struct tunnel_index *index, uint32_t end)
{
	return index->next[end];
}

static inline uint32_t tunnel_leg(uint32_t end)
{
	return (end - 1) / LEG_PATHS;
}

static inline uint8_t tunnel_path(uint32_t end)
{
	return (end - 1) % LEG_PATHS;
}
