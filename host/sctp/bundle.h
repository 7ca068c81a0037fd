/*
 * Puts the messages that one association gets in one turn of the loop into few packets. The first
 * leaves at once. The library has no call to flush, so the latest of the others is kept back, and
 * takes the rest with it at the end of the turn.
 */
#pragma once

#include "host/sctp/stack.h"

struct bundle;

struct bundle *bundle_new(struct loop *loop, uint16_t port, uint32_t stack_id,
			  uint32_t queue_messages);
/* Drops what is kept back. */
void bundle_free(struct bundle *bundle);

enum send_result bundle_send(struct bundle *bundle, uint32_t ppid, uint16_t stream,
			     struct bytes message);
void bundle_flush(struct bundle *bundle);
/* After a packet from the peer. So a slow peer makes the loop lag, and a dead one does not. */
void bundle_note_backlog(struct bundle *bundle);
