/* TCP with the cell broadcast centre: the connection that we dial, and those that it opens. */
#pragma once

#include "control/gateway.h"
#include "host/base/tcp.h"

struct daemon;

struct centres {
	struct daemon *daemon;
	struct loop_watch listener;
	struct loop_task redial;
	int last_dial_error;
	struct centre_stream {
		struct centres *owner;
		struct tcp_stream stream;
		bool is_known_to_control;
	} items[MAX_CENTRES];
};

/* centres_close() is due whether it succeeds or not. */
bool centres_open(struct daemon *daemon, struct error *error);
void centres_close(struct centres *centres);

/* For struct host_ports. The context is the daemon. */
void centres_send(void *context, unsigned index, struct bytes message);
void centres_finish(void *context, unsigned index);
