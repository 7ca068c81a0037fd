/* Control's side of the rings: which legs are in use, which are to be written, and who waits. */
#pragma once

#include "control/base/list.h"
#include "control/base/pool.h"
#include "control/codec/transport.h"
#include "drivers/ring/ring.h"

struct bearer;
struct gateway;
struct leg_waiter;

typedef void leg_waiter_done(struct gateway *gateway, struct leg_waiter *waiter);

struct leg_waiter {
	struct list_node in_list;
	leg_waiter_done *done;
};

/* One of the gateway's own ports or TEIDs, and so the leg that its packets take. */
struct local_end {
	uint32_t slot; /* in its pool; 0: there is only an address */
	uint32_t leg;
	uint8_t address; /* in the plan */
};

struct user_plane {
	struct leg_plan plan;
	struct ring_pair *rings;
	struct pool bearers;
	struct pool tunnels; /* of pointers to bearers, by TEID */
	struct pool ports[LEG_MAX_LOCAL_ADDRESSES];
	uint32_t emergency_ports; /* the last of each address */

	/* Legs are made from their bearer when the ring has room, so a full ring loses nothing. */
	struct list unwritten;
	struct list waiting, behind_barrier;
	uint64_t barrier;
	bool barrier_is_out;
};

bool user_plane_init(struct gateway *gateway, struct ring_pair *rings);
void user_plane_free(struct user_plane *plane);
void user_plane_run_rings(struct gateway *gateway);
uint32_t user_plane_legs_in_use(const struct user_plane *plane);

/* Calls back once every change made to a bearer so far is in force. */
void legs_wait(struct user_plane *plane, struct leg_waiter *waiter, leg_waiter_done *done);

static inline void legs_stop_waiting(struct leg_waiter *waiter)
{
	list_remove(&waiter->in_list);
}

/* The first address of the list that is in the family of like; -1 if there is none. */
int local_address_like(const struct user_plane *plane, const struct address_list *addresses,
		       const struct ip_address *like);
/* At like itself if that is in the list and has room, or else at another of its family. */
bool local_end_take(struct user_plane *plane, struct local_end *end, struct bearer *owner,
		    const struct address_list *addresses, const struct ip_address *like);
void local_end_give_back(struct user_plane *plane, struct local_end *end);
void local_end_set_owner(struct user_plane *plane, const struct local_end *end,
			 struct bearer *owner);
struct transport local_end_transport(const struct user_plane *plane, const struct local_end *end);

struct bearer *bearer_of_leg(const struct user_plane *plane, uint32_t leg);
/* Whether packets sent there would come back to the gateway. */
bool transport_is_local(const struct user_plane *plane, const struct transport *transport);

/* Sends up to RING_PACKET_MAX octets the way that packets arriving at that end go. */
void leg_send_packet(struct gateway *gateway, const struct local_end *end, struct bytes rtp);
