/* What transport.c and the SCTP stacks below it ask of each other. */
#pragma once

#include "control/base/pool.h"
#include "host/sctp/transport.h"

#define DIAL_ATTEMPTS 5
#define SHUTDOWN_GUARD_MS 10000

/* An association as its user knows it. The stack's side of it may outlive it, to shut down. */
struct association {
	uint32_t id;
	bool dialled, up;
	uint16_t outbound_streams;
	struct endpoint peer;
	const struct transport_user *user;
	uintptr_t tag;
	void *channel; /* the stack's side */
	struct list_node in_overflowed;
};

struct sctp_transport {
	struct loop *loop;
	struct transport_config config;
	const struct stack_ops *ops;
	void *stack;
	struct pool associations;
	struct list overflowed;
	struct loop_task end_overflowed;
	bool closing;
	uint64_t counters[TRANSPORT_COUNTER_COUNT];
};

enum send_result {
	SEND_QUEUED,
	SEND_FULL,
	SEND_ENDING, /* the stack is about to report the association's end */
};

struct stack_ops {
	/* Sets transport->stack. free() is called also if this fails. */
	bool (*init)(struct sctp_transport *transport, struct error *error);
	void (*free)(struct sctp_transport *transport);
	bool (*prepare)(struct sctp_transport *transport, const struct ip_address *address,
			struct error *error);
	bool (*listen)(struct sctp_transport *transport, const struct address_list *addresses,
		       uint16_t port, const struct transport_user *user, struct error *error);
	/* Sets association->channel. */
	bool (*dial)(struct sctp_transport *transport, struct association *association,
		     const struct transport_dial *dial, struct error *error);
	enum send_result (*send)(struct sctp_transport *transport, struct association *association,
				 uint32_t ppid, uint16_t stream, struct bytes message);
	/* The channel must forget its association, which is freed next. */
	void (*release)(struct sctp_transport *transport, void *channel, bool gracefully);
	bool (*is_idle)(const struct sctp_transport *transport);
};

extern const struct stack_ops userspace_stack, kernel_stack;

#define TRANSPORT_COUNT(transport, name) ((void)(transport)->counters[TRANSPORT_##name]++)

void transport_log(const struct sctp_transport *transport, enum log_level level, const char *format,
		   ...) __attribute__((format(printf, 3, 4)));

/* For a peer that dialled us. NULL, and counted, if it can't be taken. */
struct association *association_accept(struct sctp_transport *transport,
				       const struct transport_user *user, void *channel);

/* Each calls the user, who may release any channel, this one included. */
void association_report_up(struct sctp_transport *transport, struct association *association,
			   struct association_info info);
void association_report_message(struct sctp_transport *transport, struct association *association,
				uint32_t ppid, uint16_t stream, struct bytes message);
/* Frees the association, which its channel must have forgotten. */
void association_report_down(struct sctp_transport *transport, struct association *association,
			     enum association_end end);
