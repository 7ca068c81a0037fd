/* What the parts of the user-space stack share. It serves every transport but the kernel's. */
#pragma once

#include "host/sctp/conduit.h"
#include "host/sctp/paths.h"
#include "host/sctp/policer.h"

struct listener {
	struct list_node in_stack;
	struct carrier *carrier;
	uint16_t port;
	const struct transport_user *user;
	struct claim claim;
};

struct userspace {
	struct sctp_transport *transport;
	bool engine_started;
	bool shielding; /* the kernel's SCTP is loaded, and sees our packets */
	struct carriers *carriers;
	struct list listeners;
	struct paths paths;
	struct policer policer;
	uint16_t last_dial_port;
	struct loop_task tick, check_kernel;
	uint64_t last_tick_ms, next_checksum_warning_ms, next_flood_warning_ms;
};

/* userspace.c */
void userspace_transmit(const struct userspace *stack, const struct path_key *key,
			struct bytes packet);
/* Tells the peer, and removes the path. */
void userspace_abort(struct userspace *stack, struct path *path);

/* arrivals.c */
carrier_handler arrivals_take;
/* Counts a message against its sender's rate, since one packet can hold many. */
void arrivals_charge_message(struct userspace *stack, const struct path *path);

/* events.c. The tag is of the packet that caused the events: only a packet brings a peer up. */
void events_handle(struct userspace *stack, uint32_t tag);
void events_take_output(void *context, uint16_t port, struct bytes packet);
void events_take_report(void *context, unsigned worker, const struct record *report, uint8_t *data);
void events_worker_failed(void *context, unsigned worker);

/* endpoints.c */
void endpoints_init(struct userspace *stack);
void endpoints_free(struct userspace *stack);
bool endpoints_prepare(struct sctp_transport *transport, const struct ip_address *address,
		       struct error *error);
bool endpoints_listen(struct sctp_transport *transport, const struct address_list *addresses,
		      uint16_t port, const struct transport_user *user, struct error *error);
bool endpoints_dial(struct sctp_transport *transport, struct association *association,
		    const struct transport_dial *dial, struct error *error);
struct listener *endpoints_find_listener(const struct userspace *stack,
					 const struct carrier *carrier, uint16_t port);
struct path *endpoints_add_path(struct userspace *stack, const struct path_key *key,
				const struct transport_user *user);
