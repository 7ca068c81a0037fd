/* A TCP connection that never blocks the loop. */
#pragma once

#include "control/base/bytes.h"
#include "host/base/loop.h"
#include "host/base/sockets.h"

struct tcp_stream;

/* None is called from within a call on the stream. Each may send or close. */
struct tcp_user {
	void (*connected)(struct tcp_stream *stream); /* only after tcp_dial() */
	/* No octets: the peer sends no more, but may still read. */
	void (*received)(struct tcp_stream *stream, struct bytes octets);
	/* It is closed: by tcp_finish() if the errno is 0. */
	void (*ended)(struct tcp_stream *stream, int error);
};

/* A zeroed one is closed. */
struct tcp_stream {
	struct loop *loop;
	const struct tcp_user *user;
	struct loop_watch watch;
	struct loop_task ending;
	struct endpoint peer;
	bool is_dialling, is_finishing, peer_has_finished;
	int error;
	uint8_t *unsent;
	size_t unsent_start, unsent_end, unsent_room;
};

/* Returns the socket, or -1. */
int tcp_listen(const struct endpoint *local, struct error *error);
/* Returns the socket of a connection that waits there, or -1. */
int tcp_accept(int listener, struct endpoint *peer);

/* Takes over an accepted socket. False, with errno, if it had to be closed. */
bool tcp_open(struct tcp_stream *stream, struct loop *loop, const struct tcp_user *user, int fd,
	      const struct endpoint *peer);
/* From the given address, if there is one. False, with errno, if it fails at once. */
bool tcp_dial(struct tcp_stream *stream, struct loop *loop, const struct tcp_user *user,
	      const struct ip_address *local, const struct endpoint *peer);

/* A peer that lets too much wait is given up. */
void tcp_send(struct tcp_stream *stream, struct bytes octets);
/* Ends it after what has been sent. Nothing more is received. */
void tcp_finish(struct tcp_stream *stream);
/* At once, and without a word to the user. */
void tcp_close(struct tcp_stream *stream);

static inline bool tcp_is_open(const struct tcp_stream *stream)
{
	return stream->user;
}
