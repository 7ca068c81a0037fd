/* A UDP socket in the simulator's loop. */
#pragma once

#include "sim/base/sim.h"

#define UDP_DATAGRAM_MAX 2048

struct udp_port;
/* It must not close the port. */
typedef void udp_handler(struct udp_port *port, const struct endpoint *from, struct bytes datagram);

/* A zeroed one is closed. */
struct udp_port {
	struct sim *sim;
	struct loop_watch watch;
	struct endpoint local;
	udp_handler *handler;
};

/* Both fail the simulation if they can't. Port 0 is any; a NULL handler drops what comes. */
bool udp_open(struct udp_port *port, struct sim *sim, const struct endpoint *local,
	      udp_handler *handler);
bool udp_open_even(struct udp_port *port, struct sim *sim, const struct ip_address *address,
		   udp_handler *handler);
/* Hands over what has arrived, ahead of the loop. Not from within a UDP handler. */
void udp_drain(struct udp_port *port);
void udp_close(struct udp_port *port);

void udp_send(struct udp_port *port, const struct endpoint *to, struct bytes datagram);

static inline bool udp_is_open(const struct udp_port *port)
{
	return port->sim != NULL;
}
