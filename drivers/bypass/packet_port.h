/* A way for SCTP packets past the kernel's stack. It moves them, and knows nothing of SCTP. */
#pragma once

#include "dataplane/address.h"

struct port_packet {
	struct ip_address local;
	struct ip_address remote;
	uint8_t *data; /* from the SCTP common header on */
	uint16_t size;
	uint8_t dscp; /* to send with */
};

/* The packet may be changed, and lasts until the handler returns. */
typedef void port_packet_handler(void *context, const struct port_packet *packet);

/* One thread uses it, the one that opened it. */
struct packet_port {
	int fd; /* readable when receive() has work */
	/* Does a bounded amount of work. The handler may send. */
	void (*receive)(struct packet_port *port, port_packet_handler *handler, void *context);
	/* Takes a copy, which leaves by the next flush(). False if this port can't send it. */
	bool (*send)(struct packet_port *port, const struct port_packet *packet);
	void (*flush)(struct packet_port *port);
};
