/* A TCP connection with the gateway, opened by either side. */
#pragma once

#include "host/base/tcp.h"
#include "sim/base/sim.h"

struct tcp_peer {
	struct sim *sim;
	const char *name;
	/* Takes the first message, if it is whole, and returns its size. Else 0. */
	size_t (*take)(struct tcp_peer *peer, struct bytes stream);
	struct tcp_stream stream;
	struct loop_watch listener;
	bool is_up;
	uint8_t *received;
	size_t received_size;
};

/* The first three members are set beforehand. tcp_peer_close() is due either way. */
bool tcp_peer_await(struct tcp_peer *peer, uint16_t port, const char *key);
bool tcp_peer_dial(struct tcp_peer *peer, const struct endpoint *gateway);
void tcp_peer_close(struct tcp_peer *peer);
