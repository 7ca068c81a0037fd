/* Traced messages as pcapng, each in a made-up IP packet and SCTP DATA chunk. */
#pragma once

#include "control/base/runtime.h"

#define PCAPNG_BLOCK_MAX (MESSAGE_MAX + 256)

enum pcapng_interface {
	PCAPNG_ACCESS,
	PCAPNG_CORE,
};

struct pcapng_message {
	enum pcapng_interface interface;
	bool sent;
	struct endpoint local, peer;
	uint32_t ppid;
	uint32_t sequence; /* its TSN: Wireshark takes a repeated one for a retransmission */
	struct bytes bytes;
};

/* What a file starts with. */
struct bytes pcapng_write_header(uint8_t out[PCAPNG_BLOCK_MAX]);
/* With the present time. */
struct bytes pcapng_write_message(uint8_t out[PCAPNG_BLOCK_MAX],
				  const struct pcapng_message *message);
