/* What an operator can do to a running gateway, and how to find what to do it to. */
#pragma once

#include "control/inspect.h"

/* A blocked cell is de-registered, and rejected until it is unblocked. False: no memory. */
bool operate_block_cell(struct gateway *gateway, struct bytes identity);
void operate_unblock_cell(struct gateway *gateway, struct bytes identity);

/* Ends its connections and de-registers it. False if there is no such context. */
bool operate_release_ue(struct gateway *gateway, uint32_t context_id);

enum reset_result {
	RESET_BEGUN,
	RESET_NO_SUCH_NODE,
	RESET_UNREACHABLE,
};

enum reset_result operate_reset_node(struct gateway *gateway, const char *name);

/*
 * While it drains, the gateway turns new cells away with a back-off, lets only UEs that are
 * connected already or in an emergency connect, and de-registers each cell once it is idle.
 */
void operate_drain(struct gateway *gateway, bool draining);
bool operate_is_draining(const struct gateway *gateway);

struct cell_standing {
	bool blocked, provisioned;
};

struct cell_standing locate_standing(const struct gateway *gateway, struct bytes identity);

/* These give cursors from which the inspect_next_*() functions come to that very object. */
bool locate_cell(const struct gateway *gateway, struct bytes identity, uint32_t *cursor);
bool locate_context(const struct gateway *gateway, uint32_t context_id, uint32_t *cursor);

struct cursors {
	size_t count;
	uint32_t items[256]; /* the first ones, if there are more */
};

void locate_ues_of_cell(const struct gateway *gateway, struct bytes identity, struct cursors *out);
void locate_ues_of_imsi(const struct gateway *gateway, imsi_id imsi, struct cursors *out);
void locate_bearers(const struct gateway *gateway, uint32_t context_id, struct cursors *out);
