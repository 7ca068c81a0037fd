/* Takes a path's business to the instance of usrsctp that has it: this process's, or a worker's. */
#pragma once

#include "host/sctp/paths.h"

void instance_input(const struct path *path, uint8_t *packet, size_t size);
/* False, with errno, on failure. A worker tells of failure by an event, here and below. */
bool instance_dial(struct path *path);
enum send_result instance_send(struct path *path, struct loop *loop, uint32_t ppid, uint16_t stream,
			       struct bytes message);
bool instance_shut_down(const struct path *path);
/* What was sent to the peer's former self must not reach the new one. */
void instance_note_restart(struct path *path);
/* The path is being removed. */
void instance_forget(const struct path *path);
