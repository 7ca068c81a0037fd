/* What control and the drivers say to each other. Numbers are in host byte order. */
#pragma once

#include "dataplane/leg.h"

#define RING_ABI_VERSION 1
#define RING_DESCRIPTOR_SIZE 256
#define RING_PACKET_MAX 216

enum ring_command_type {
	/* Replaces the whole leg, so that no packet sees half of the change. */
	RING_WRITE_LEG = 1,
	RING_DELETE_LEG,
	/* Answered by RING_DONE once every earlier command is in force. */
	RING_BARRIER,
	/* Sends an RTP packet that control made to one of the leg's destinations. */
	RING_SEND_PACKET,
};

enum ring_event_type {
	RING_DONE = 1,
	/* A RING_WRITE_LEG failed, as on a port in use. Comes before the next RING_DONE. */
	RING_LEG_REFUSED,
	/* See LEG_LEARN_SOURCE. */
	RING_FIRST_PACKET,
	/* See LEG_WATCH_IUUP and LEG_TRAP_IUUP. One too long for a descriptor is just forwarded. */
	RING_IUUP_CONTROL,
	/* A destination does not know the tunnel. If it is the only one, the sender was told. */
	RING_GTPU_ERROR,
};

struct ring_header {
	uint8_t version; /* RING_ABI_VERSION */
	uint8_t type;
	uint8_t path; /* which of the leg's senders or destinations is meant */
	uint8_t reserved;
	uint32_t leg;
	uint64_t cookie; /* a barrier's comes back in its RING_DONE */
};

struct ring_packet {
	struct ip_address source; /* events only */
	uint16_t source_port;	  /* events only */
	uint16_t size;
	uint32_t reserved;
	uint8_t rtp[RING_PACKET_MAX];
};

struct ring_descriptor {
	struct ring_header header;
	union {
		struct leg leg;
		struct ring_packet packet;
	};
};

_Static_assert(sizeof(struct ring_descriptor) == RING_DESCRIPTOR_SIZE, "part of the ring ABI");
