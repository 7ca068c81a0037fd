#include "control/bearer/bearer.h"

#include "control/bearer/addresses.h"
#include "control/mobility/interworking.h"
#include "control/mobility/records.h"
#include "control/state.h"

/* Ports that another program holds are stepped over, up to this many for one bearer. */
#define MAX_REFUSALS 32

static bool is_anchored(const struct gateway *gateway)
{
	return gateway->runtime.settings->user_plane.anchored;
}

void bearer_changed(struct gateway *gateway, struct bearer *bearer)
{
	struct list *unwritten = &gateway->user_plane.unwritten;

	if (!is_anchored(gateway))
		return;
	if (!list_is_linked(&bearer->unwritten))
		list_add(unwritten, &bearer->unwritten);
	/* Each of a pair is made from both. */
	if (bearer->twin && !list_is_linked(&bearer->twin->unwritten))
		list_add(unwritten, &bearer->twin->unwritten);
}

void bearer_free(struct user_plane *plane, struct bearer *bearer)
{
	local_end_give_back(plane, &bearer->access);
	local_end_give_back(plane, &bearer->core);
	pool_give_back(&plane->bearers, bearer->id);
}

/* With its access end, at the address that the cell dialled: it is known to reach that one. */
static struct bearer *take_bearer(struct gateway *gateway, const struct connection *connection,
				  uint8_t rab_id, const struct transport *peer)
{
	struct user_plane *plane = &gateway->user_plane;
	const struct cell *cell = connection->ue->cell;
	unsigned count = 0;
	uint32_t id;

	for_each_bearer(other, connection)
		count++;

	struct bearer *bearer = count < TUNABLE(&gateway->runtime, BEARERS_PER_CONNECTION)
					? pool_take(&plane->bearers, &id)
					: NULL;

	if (!bearer)
		return NULL;
	bearer->id = id;
	bearer->rab_id = rab_id;
	bearer->is_tunnel = peer->is_tunnel;
	bearer->is_emergency = ue_is_emergency(connection->ue);
	bearer->peer = *peer;
	bearer->cell = (struct transport){ cell->peer.address, 0, peer->is_tunnel };
	if (!is_anchored(gateway) ||
	    local_end_take(plane, &bearer->access, bearer,
			   &gateway->runtime.settings->access.addresses, &cell->local))
		return bearer;
	bearer_free(plane, bearer);
	return NULL;
}

static struct bearer *attach(struct gateway *gateway, struct connection *connection,
			     struct bearer *bearer)
{
	bearer->connection = connection;
	list_add(&connection->bearers, &bearer->at_connection);
	bearer_changed(gateway, bearer);
	return bearer;
}

struct bearer *bearer_open(struct gateway *gateway, struct connection *connection, uint8_t rab_id,
			   const struct transport *peer)
{
	const struct address_list *addresses = &gateway->runtime.settings->core.addresses;
	struct bearer *bearer = take_bearer(gateway, connection, rab_id, peer);
	const struct ip_address *like =
		ip_is_set(&peer->address) ? &peer->address : &addresses->items[0];

	if (!bearer)
		return NULL;
	if (!is_anchored(gateway) ||
	    local_end_take(&gateway->user_plane, &bearer->core, bearer, addresses, like))
		return attach(gateway, connection, bearer);
	bearer_free(&gateway->user_plane, bearer);
	return NULL;
}

struct bearer *bearer_open_forwarding(struct gateway *gateway, struct connection *connection,
				      uint8_t rab_id, const struct transport *peer,
				      uint8_t local_address)
{
	const struct bearer *rab = bearer_find(connection, rab_id, false);
	struct bearer *bearer = take_bearer(gateway, connection, rab_id, peer);

	if (!bearer)
		return NULL;
	if (rab && ip_is_set(&rab->cell.address))
		bearer->cell.address = rab->cell.address;
	bearer->is_forwarding = true;
	bearer->core.address = local_address;
	return attach(gateway, connection, bearer);
}

void bearer_close(struct gateway *gateway, struct bearer *bearer)
{
	bearer_changed(gateway, bearer);
	if (bearer->twin)
		bearer->twin->twin = NULL;
	bearer->twin = NULL;
	rab_record_free(gateway, bearer);
	policy_bearer_closed(gateway, bearer);
	interworking_free(gateway, bearer);
	list_remove(&bearer->at_connection);
	bearer->connection = NULL;
	if (!is_anchored(gateway))
		bearer_free(&gateway->user_plane, bearer);
}

void bearers_close(struct gateway *gateway, struct connection *connection)
{
	for_each_bearer(bearer, connection)
		bearer_close(gateway, bearer);
}

struct bearer *bearer_find(const struct connection *connection, uint8_t rab_id, bool forwarding)
{
	for_each_bearer(bearer, connection) {
		if (bearer->rab_id == rab_id && bearer->is_forwarding == forwarding)
			return bearer;
	}
	return NULL;
}

bool bearers_have_moved(const struct connection *connection)
{
	for_each_bearer(bearer, connection) {
		if (bearer->refusals && !bearer->announced && list_is_linked(&bearer->unwritten))
			return true;
	}
	return false;
}

const char *bearer_state_name(const struct bearer *bearer)
{
	if (bearer->is_forwarding)
		return "forwarding";
	if (bearer->twin || ip_is_set(&bearer->next_cell.address))
		return "relocating";
	if (!bearer->established)
		return "requested";
	return bearer->requests ? "modifying" : "active";
}

bool bearer_take_cell(struct gateway *gateway, struct bearer *bearer, const struct rab_item *item)
{
	const struct cell *sender = bearer->connection->ue->cell;
	struct transport cell = bearer->cell;

	if (!rab_has(item, RAB_ADDRESS) && !rab_has(item, RAB_ASSOCIATION))
		return true;
	if (rab_has(item, RAB_ADDRESS))
		cell.address = item->transport.address;
	if (rab_has(item, RAB_ASSOCIATION))
		cell = (struct transport){ cell.address, item->transport.id,
					   item->transport.is_tunnel };
	if (!bearer_cell_may_name(gateway, bearer, sender, &cell))
		cell = item->alternative;
	if (!bearer_cell_may_name(gateway, bearer, sender, &cell))
		return false;
	bearer->cell = cell;
	bearer->cell_is_known |= rab_has(item, RAB_ASSOCIATION);
	bearer_changed(gateway, bearer);
	return true;
}

struct readdressing {
	const struct gateway *gateway;
	const struct connection *connection;
	enum direction direction;
	bool forwarding;
};

static bool own_end(void *context, const struct rab_item *item, struct transport *transport)
{
	const struct readdressing *job = context;
	struct bearer *bearer = bearer_find(job->connection, item->id, job->forwarding);

	if (bearer)
		bearer->announced = true;
	/* Without anchoring only the form changes, to the one that the receiver takes. */
	if (!is_anchored(job->gateway)) {
		*transport = item->transport;
		return ip_is_set(&transport->address);
	}
	if (bearer)
		*transport = local_end_transport(&job->gateway->user_plane,
						 job->direction == TO_CELL ? &bearer->access
									   : &bearer->core);
	return bearer != NULL;
}

struct bytes bearers_readdress(struct gateway *gateway, struct connection *connection,
			       enum direction direction, const struct pdu *pdu,
			       enum rab_list_kind kind, uint8_t *buffer)
{
	struct readdressing job = { gateway, connection, direction, kind == RABS_TO_FORWARD };
	enum address_form form = direction == TO_CORE && connection->node
					 ? connection->node->settings->address_form
					 : connection->ue->cell->address_form;

	return rab_readdress(pdu, kind, form, own_end, &job, buffer);
}

void bearers_announce(struct gateway *gateway, struct connection *connection,
		      enum direction direction, const struct pdu *pdu, enum rab_list_kind kind)
{
	uint8_t buffer[MESSAGE_MAX];

	connection_send(gateway, connection, direction,
			bearers_readdress(gateway, connection, direction, pdu, kind, buffer));
}

/* Real cells initialise Iu UP before they answer, and wait for the acknowledgement. */
void bearer_first_packet(struct gateway *gateway, struct bearer *bearer, uint16_t source_port)
{
	struct transport cell = { bearer->cell.address, source_port, false };

	if (bearer->cell_is_known || !bearer_can_reach(gateway, bearer, &bearer->access, &cell))
		return;
	bearer->cell = cell;
	bearer->cell_is_known = true;
	bearer_changed(gateway, bearer);
}

/* A later write may have opened the refused leg, so a closed bearer is left to delete it. */
static bool move_end(struct gateway *gateway, struct bearer *bearer, struct local_end *end)
{
	const struct settings *settings = gateway->runtime.settings;
	struct user_plane *plane = &gateway->user_plane;
	uint32_t id;
	struct bearer *closed =
		bearer->refusals++ < MAX_REFUSALS ? pool_take(&plane->bearers, &id) : NULL;

	if (!closed)
		return false;
	*closed = (struct bearer){ .id = id, .access = *end };
	if (!local_end_take(plane, end, bearer,
			    end == &bearer->access ? &settings->access.addresses
						   : &settings->core.addresses,
			    &plane->plan.addresses[end->address])) {
		pool_give_back(&plane->bearers, id);
		return false;
	}
	local_end_set_owner(plane, &closed->access, closed);
	bearer_changed(gateway, closed);
	bearer_changed(gateway, bearer);
	return true;
}

void bearer_leg_refused(struct gateway *gateway, struct bearer *bearer, struct local_end *end)
{
	COUNT(&gateway->runtime, LEGS_REFUSED);
	if (!bearer->announced && move_end(gateway, bearer, end))
		return;
	LOG(&gateway->runtime, WARNING, BEARER, "%s: the back end can't open RAB %u",
	    connection_name(bearer->connection).text, bearer->rab_id);
	bearer->broken = true;
	if (bearer->announced)
		relay_abort(gateway, &bearer->connection->relay, ENDING_FAILED);
}
