/*
 * SCTP associations, listened for or dialled, over any of the transports. A process has at most
 * one transport open at a time. Handlers are called only from the loop, never from within a
 * function of this file, and may call any of them but transport_free().
 */
#pragma once

#include "control/base/runtime.h"
#include "host/base/error.h"
#include "host/base/loop.h"

#define SCTP_UDP_PORT 9899 /* RFC 6951 */

#define USRSCTP_MAX_ASSOCIATIONS 40000U /* in one process: a constant of the library */
#define MAX_SCTP_WORKERS 128

#define TRANSPORT_COUNTERS(X)                                                                     \
	X(PACKETS_IN, "sctp_packets_received", "SCTP packets received")                           \
	X(PACKETS_OUT, "sctp_packets_sent", "SCTP packets sent")                                  \
	X(PACKETS_UNSENT, "sctp_packets_unsent", "SCTP packets that could not be sent")           \
	X(BAD_PACKETS, "sctp_bad_packets", "SCTP packets too short or with a wrong checksum")     \
	X(STRAY_PACKETS, "sctp_stray_packets", "SCTP packets that belong to no association")      \
	X(POLICED, "sctp_packets_policed", "SCTP packets dropped from senders beyond their rate") \
	X(BARS, "sctp_senders_barred", "Times that the kernel was told to drop a sender's flood") \
	X(MESSAGES_IN, "sctp_messages_received", "Messages received")                             \
	X(MESSAGES_OUT, "sctp_messages_sent", "Messages queued for sending")                      \
	X(OVERSIZE, "sctp_oversize_messages", "Messages dropped for their size")                  \
	X(UP, "sctp_associations_established", "Associations that came up")                       \
	X(REFUSED, "sctp_associations_refused", "Associations refused")                           \
	X(LOST, "sctp_associations_lost", "Associations aborted by the peer, or timed out")       \
	X(RESTARTS, "sctp_restarts", "Associations restarted by the peer")                        \
	X(OVERFLOWS, "sctp_queue_overflows", "Associations ended because their queue was full")   \
	X(WORKER_FAILURES, "sctp_worker_failures", "SCTP workers that ended or were stuck")       \
	X(WORKER_DROPS, "sctp_worker_drops", "SCTP packets dropped because a worker was behind")  \
	X(HANDSHAKES_DROPPED, "sctp_handshakes_dropped", "Handshakes that a peer never completed")

enum transport_counter {
#define X(id, name, meaning) TRANSPORT_##id,
	TRANSPORT_COUNTERS(X)
#undef X
	TRANSPORT_COUNTER_COUNT
};

extern const struct counter_info transport_counter_table[TRANSPORT_COUNTER_COUNT];

enum transport_kind {
	TRANSPORT_RAW,
	TRANSPORT_UDP,
	TRANSPORT_KERNEL,
	TRANSPORT_AF_XDP,
	TRANSPORT_DPDK,
};

/* Whether it has raw sockets, and so shares the protocol with the kernel and other programs. */
static inline bool transport_is_raw(enum transport_kind kind)
{
	return kind == TRANSPORT_RAW || kind == TRANSPORT_AF_XDP;
}

extern const char *const transport_names[]; /* ends in NULL */

struct transport_config {
	enum transport_kind kind;
	uint16_t udp_port;	  /* the local one; 0: any */
	struct packet_port *port; /* for af_xdp and dpdk. It outlives the transport */
	uint32_t max_associations;
	uint32_t kept_for_dials; /* of those, so that peers who dial us can't take them all */
	uint32_t workers;	 /* processes; see worker_process.h. Not for the kernel transport */
	uint32_t heartbeat_ms;
	uint32_t rto_initial_ms, rto_min_ms, rto_max_ms;
	uint32_t max_retransmissions;
	uint32_t dial_interval_ms; /* between the INITs of one dial */
	uint32_t dscp;
	bool sifts; /* loads drivers/sieve for each local address, if it may */
	/* Optional. Takes one line, without a newline. */
	void (*log)(void *context, enum log_level level, const char *line);
	void *log_context;
	/* Optional. Sees every packet of any transport but the kernel's, as it is on the wire. */
	void (*tap)(void *context, bool sent, const struct ip_address *source,
		    const struct ip_address *destination, struct bytes packet);
	void *tap_context;
};

struct association_info {
	association_id id;
	struct endpoint local, peer;
	uint16_t outbound_streams;
};

enum association_end {
	ASSOCIATION_SHUT_DOWN,
	ASSOCIATION_LOST,
	ASSOCIATION_RESTARTED, /* a listener's up() follows, with a new id */
	ASSOCIATION_OVERFLOWED,
	ASSOCIATION_NOT_ESTABLISHED,
	ASSOCIATION_WORKER_FAILED,
};

const char *association_end_text(enum association_end end);

/* Who an association belongs to. It must outlive its associations, and any number may share it. */
struct transport_user {
	void *context;
	uint16_t streams;	 /* asked for, each way */
	uint32_t queue_messages; /* that may wait for one peer */
	/* Sets the tag that the other two get; a dial's is set already. False aborts it. */
	bool (*up)(void *context, const struct association_info *info, uintptr_t *tag);
	/* The message is at most MESSAGE_MAX octets, and lasts until the handler returns. */
	void (*message)(void *context, uintptr_t tag, uint32_t ppid, uint16_t stream,
			struct bytes message);
	/* Also ends a dial that failed. The id is stale by now. */
	void (*down)(void *context, uintptr_t tag, enum association_end end);
	/* Its associations go to the workers, if there are any, and end if theirs fails. */
	bool uses_workers;
	/* It sends many messages to few peers, so those of one turn of the loop share packets. */
	bool is_busy;
	/*
	 * What is taken in a second; 0: all. Further packets are dropped before the stack sees
	 * them. Not for the kernel transport, which serves its peers in turn.
	 */
	uint32_t peer_rate;    /* packets and messages from one address and port */
	uint32_t address_rate; /* packets from one address */
};

struct transport_dial {
	/* Only the kernel transport is multihomed. The others take the first peer address. */
	struct address_list local_addresses; /* none: as the route to the peer has it */
	struct address_list peer_addresses;
	uint16_t local_port; /* 0: any */
	uint16_t peer_port;
	uint16_t peer_udp_port; /* 0: SCTP_UDP_PORT */
	uintptr_t tag;
};

struct sctp_transport;

struct transport_config transport_defaults(enum transport_kind kind);
/* How many workers hold that many associations with room to spare. */
uint32_t transport_workers_for(uint32_t associations);
struct sctp_transport *transport_new(struct loop *loop, const struct transport_config *config,
				     struct error *error);
/* Aborts the associations that are left, and calls no handler. */
void transport_free(struct sctp_transport *transport);

/* Optional: finds out now, and not at the first dial, whether these local addresses can be used. */
bool transport_prepare(struct sctp_transport *transport, const struct address_list *addresses,
		       struct error *error);
/* The addresses are this host's own, and no wildcards. */
bool transport_listen(struct sctp_transport *transport, const struct address_list *addresses,
		      uint16_t port, const struct transport_user *user, struct error *error);
/* Ends in up() or down(), unless it returns 0. */
association_id transport_dial(struct sctp_transport *transport, const struct transport_dial *dial,
			      const struct transport_user *user, struct error *error);

/*
 * Queues a message, on stream modulo the number there are. False if the association is not up, or
 * if its queue is full; in that case it is aborted, and down() follows. A worker finds the queue
 * full only later, so there down() may follow a send that returned true.
 */
bool transport_send(struct sctp_transport *transport, association_id id, uint32_t ppid,
		    uint16_t stream, struct bytes message);

/* The first sends what is queued. No handler is called after either, and both cancel a dial. */
void transport_close(struct sctp_transport *transport, association_id id);
void transport_abort(struct sctp_transport *transport, association_id id);

/* For a clean stop: closes every association and takes no new one. */
void transport_close_all(struct sctp_transport *transport);
/* True when there is no association, not even one that is still shutting down. */
bool transport_is_idle(const struct sctp_transport *transport);

/* Indexed by enum transport_counter. */
const uint64_t *transport_counters(const struct sctp_transport *transport);
