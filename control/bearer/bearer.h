/*
 * A RAB as the gateway anchors it. Its state is the truth: whoever changes it calls
 * bearer_changed(), and the legs follow.
 *
 *     cell  <---->  access end | core end  <---->  peer
 */
#pragma once

#include "control/iu/connection.h"
#include "control/ranap/rab_list.h"

struct bearer {
	uint32_t id;
	struct connection *connection; /* NULL once closed, while its legs are being deleted */
	struct list_node at_connection, unwritten;
	uint8_t rab_id;
	bool is_tunnel;
	bool is_emergency;  /* it may take the ports that are kept back */
	bool is_forwarding; /* only carries the cell's forwarded data away, during a relocation */
	bool support_mode;

	bool announced; /* its ends have been named to a peer, so they can no longer move */
	bool established;
	bool broken;	  /* no leg could be opened for it */
	uint8_t refusals; /* of its legs, by the back end */
	uint8_t requests; /* of the core, that the cell has yet to answer */

	struct local_end access, core;
	/* Until the cell is known, this is its signalling address, from which alone it may send. */
	struct transport cell;
	bool cell_is_known;
	struct transport peer;
	struct transport former_peer; /* to go back to, if the modification under way fails */
	bool takes_forwarded_data;    /* from a source RNC, whose address nobody signals */

	struct transport next_cell; /* the target of an RNSAP relocation */
	/* In a hidden relocation: the same RAB at the other cell. One of the two stands by. */
	struct bearer *twin;
	bool stands_by;
	struct queue record, requested_record; /* see mobility/records.h */
	uint32_t carried_volume;	       /* undelivered by the cells that had it before */
	struct interworking *interworking;
	struct reservation *reservation; /* see s15/policy.h */
};

#define for_each_bearer(item, connection) \
	list_for_each(item, &(connection)->bearers, struct bearer, at_connection)

/* NULL if there is no room, or no local address in the family of the peer or the cell. */
struct bearer *bearer_open(struct gateway *gateway, struct connection *connection, uint8_t rab_id,
			   const struct transport *peer);
/* A tunnel that only leads away, from the local address with that index in the plan. */
struct bearer *bearer_open_forwarding(struct gateway *gateway, struct connection *connection,
				      uint8_t rab_id, const struct transport *peer,
				      uint8_t local_address);
void bearer_changed(struct gateway *gateway, struct bearer *bearer);
void bearer_close(struct gateway *gateway, struct bearer *bearer);
void bearers_close(struct gateway *gateway, struct connection *connection);
void bearer_free(struct user_plane *plane, struct bearer *bearer);

/* The open bearer with one of the gateway's own ends there, or NULL. */
struct bearer *bearer_at(const struct user_plane *plane, const struct transport *transport);
struct bearer *bearer_find(const struct connection *connection, uint8_t rab_id, bool forwarding);
/* Whether one has gone to another port after a refusal, and that leg is yet to be written. */
bool bearers_have_moved(const struct connection *connection);
const char *bearer_state_name(const struct bearer *bearer);

/* Takes what a cell's item says of its end. False if that is of no use. */
bool bearer_take_cell(struct gateway *gateway, struct bearer *bearer, const struct rab_item *item);

/* Sends the message on with the gateway's ends in place of those in the list. */
void bearers_announce(struct gateway *gateway, struct connection *connection,
		      enum direction direction, const struct pdu *pdu, enum rab_list_kind kind);
struct bytes bearers_readdress(struct gateway *gateway, struct connection *connection,
			       enum direction direction, const struct pdu *pdu,
			       enum rab_list_kind kind, uint8_t *buffer);

/* Events of the back end. */
void bearer_first_packet(struct gateway *gateway, struct bearer *bearer, uint16_t source_port);
void bearer_leg_refused(struct gateway *gateway, struct bearer *bearer, struct local_end *end);
