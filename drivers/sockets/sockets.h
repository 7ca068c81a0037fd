/* The user plane's UDP sockets, read and written in batches. */
#pragma once

#include "dataplane/forward.h"
#include "drivers/backend.h"

struct sockets;

typedef void arrival_handler(void *context, const struct arrival *in);

/* Binds GTP-U's port and the mux port on every address. The plan must outlive the sockets. */
struct sockets *sockets_open(const struct leg_plan *plan, int epoll_fd, char *error,
			     size_t error_size);
void sockets_close(struct sockets *sockets);

/* Rebinds or lets go of the ports that are in use. PORTS_BOUND never fails as a whole. */
bool sockets_set_mode(struct sockets *sockets, enum port_mode mode, char *error, size_t error_size);
uint32_t sockets_count_unbound(const struct sockets *sockets);
int sockets_shared_fd(const struct sockets *sockets, uint32_t address);

/* Counted references to the RTP and RTCP ports of a leg. False, with errno, if not to be had. */
bool sockets_take_port(struct sockets *sockets, uint32_t leg);
void sockets_give_back_port(struct sockets *sockets, uint32_t leg);

/*
 * Reads from the socket that an epoll event names, whose data is at least 2^32: a batch, or from a
 * voice socket one datagram unless thorough is set. True if that is known to have emptied it.
 */
bool sockets_receive(struct sockets *sockets, uint64_t epoll_data, bool thorough,
		     arrival_handler *handler, void *context);

/* Queues a copy, which leaves by the next sockets_flush() at the latest. */
void sockets_send(struct sockets *sockets, const struct departure *out, const uint8_t *payload,
		  uint32_t size);
void sockets_flush(struct sockets *sockets);

void sockets_add_drops(const struct sockets *sockets, uint64_t drops[DROP_REASON_COUNT]);
