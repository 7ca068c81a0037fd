#include "control/mobility/macro.h"

#include "control/bearer/addresses.h"
#include "control/ranap/build.h"
#include "control/state.h"

static const uint16_t old_id_ies[DOMAIN_COUNT] = {
	[DOMAIN_CS] = RANAP_IE_OLD_CS_SIGNALLING_ID,
	[DOMAIN_PS] = RANAP_IE_OLD_PS_SIGNALLING_ID,
};

/* The connections that a request is about, by domain. */
struct call {
	const struct gateway *gateway;
	struct connection *connections[DOMAIN_COUNT];
};

/* Until the cell connects, its bearers belong to a connection that neither side knows of. */
static bool is_placeholder(const struct connection *connection)
{
	return connection->relay.state == RELAY_INCOMING && !connection->node;
}

static struct connection *find_at_cell(const struct cell *cell, enum cn_domain domain,
				       uint32_t signalling_id, bool placeholder)
{
	list_for_each(ue, &cell->ues, struct ue, at_cell) {
		struct connection *connection = ue->iu.connections[domain];

		if (connection && connection->cell_signalling_id == signalling_id &&
		    (placeholder ? is_placeholder(connection) : connection->node != NULL))
			return connection;
	}
	return NULL;
}

/* False if it names a connection that the cell doesn't have. */
static bool find_call(struct call *call, const struct cell *cell, const struct pdu *request,
		      bool placeholder)
{
	bool whole = rab_list_is_sound(request, RABS_ENHANCED_INFORMATION);
	uint32_t id;

	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (!ranap_find_bits(request, old_id_ies[domain], SIGNALLING_ID_BITS, &id))
			continue;
		call->connections[domain] = find_at_cell(cell, domain, id, placeholder);
		whole &= call->connections[domain] != NULL;
	}
	return whole;
}

static struct bearer *bearer_named(const struct call *call, const struct rab_item *item)
{
	const struct connection *connection = call->connections[item->domain];

	return connection && call->gateway->runtime.settings->user_plane.anchored
		       ? bearer_find(connection, item->id, false)
		       : NULL;
}

static bool core_peer(void *context, const struct rab_item *item, struct transport *transport)
{
	const struct bearer *bearer = bearer_named(context, item);

	if (bearer)
		*transport = bearer->peer;
	return bearer && ip_is_set(&bearer->peer.address);
}

static bool access_end(void *context, const struct rab_item *item, struct transport *transport)
{
	const struct call *call = context;
	struct bearer *bearer = bearer_named(call, item);

	if (!bearer || bearer->broken)
		return false;
	bearer->announced = true;
	*transport = local_end_transport(&call->gateway->user_plane, &bearer->access);
	return true;
}

struct bytes macro_describe_outbound(struct gateway *gateway, struct cell *cell,
				     const struct pdu *request, uint8_t *buffer)
{
	uint8_t renumbered[DOMAIN_COUNT][MESSAGE_MAX];
	struct call call = { .gateway = gateway };
	struct pdu edited = *request;

	/* Passed on as it is, an id could name any other cell's connection at the core. */
	if (!find_call(&call, cell, request, false)) {
		COUNT(&gateway->runtime, RELOCATIONS_REFUSED);
		return NO_BYTES;
	}
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++) {
		if (call.connections[domain] &&
		    !pdu_read(&edited, ranap_replace_signalling_id(
					       renumbered[domain], &edited, old_id_ies[domain],
					       call.connections[domain]->core_signalling_id)))
			return NO_BYTES;
	}

	struct bytes result = rab_readdress(&edited, RABS_ENHANCED_INFORMATION, ADDRESS_NSAP,
					    core_peer, &call, buffer);

	/* With no RABs it is still in a buffer of this function's. */
	return result.size ? bytes_of(memmove(buffer, result.data, result.size), result.size)
			   : NO_BYTES;
}

struct bytes macro_describe_inbound(struct gateway *gateway, struct cell *cell,
				    const struct pdu *request, uint8_t *buffer)
{
	struct call call = { .gateway = gateway };

	find_call(&call, cell, request, true);
	return rab_readdress(request, RABS_ENHANCED_INFORMATION, cell->address_form, access_end,
			     &call, buffer);
}

/* It times out as any connection does that stays empty, and takes its context along unannounced. */
static struct connection *open_placeholder(struct gateway *gateway, struct cell *cell,
					   enum cn_domain domain, const struct pdu *request)
{
	uint32_t old_id;

	if (!ranap_find_bits(request, old_id_ies[domain], SIGNALLING_ID_BITS, &old_id))
		return NULL;

	struct connection *earlier = find_at_cell(cell, domain, old_id, true);

	if (earlier)
		relay_abort(gateway, &earlier->relay, ENDING_RELEASED);

	struct ue *ue = ue_add_relocating(gateway, cell, 0);
	struct connection *connection =
		ue ? connection_new(gateway, domain, NULL, RELAY_INCOMING) : NULL;

	if (connection) {
		ue->fate = CONTEXT_REFUSED;
		connection_attach(connection, ue);
		connection->cell_signalling_id = old_id;
	} else if (ue) {
		ue_remove(gateway, ue);
	}
	return connection;
}

/* A RAB that gets no bearer here keeps the core's address until the core answers. */
bool macro_open_bearers(struct gateway *gateway, struct cell *cell, const struct pdu *request)
{
	struct connection *placeholders[DOMAIN_COUNT] = { NULL };
	struct rab_cursor cursor = rab_list(request, RABS_ENHANCED_INFORMATION);
	struct rab_item item;

	if (!gateway->runtime.settings->user_plane.anchored ||
	    !rab_list_is_sound(request, RABS_ENHANCED_INFORMATION))
		return false;
	while (rab_next(&cursor, &item)) {
		struct connection **placeholder = &placeholders[item.domain];

		if (!ip_is_set(&item.transport.address))
			continue;
		if (!*placeholder)
			*placeholder = open_placeholder(gateway, cell, item.domain, request);

		struct bearer *bearer =
			*placeholder ? bearer_open(gateway, *placeholder, item.id, &item.transport)
				     : NULL;

		if (!bearer)
			continue;
		if (bearer_can_reach(gateway, bearer, &bearer->core, &item.transport))
			policy_bearer_arrives(gateway, bearer, &item);
		else
			bearer_close(gateway, bearer);
	}
	return placeholders[DOMAIN_CS] || placeholders[DOMAIN_PS];
}

void macro_hand_over_bearers(struct gateway *gateway, struct connection *connection,
			     uint32_t old_id)
{
	struct connection *placeholder =
		find_at_cell(connection->ue->cell, connection->domain, old_id, true);

	if (!placeholder)
		return;
	for_each_bearer(bearer, placeholder) {
		list_remove(&bearer->at_connection);
		list_add(&connection->bearers, &bearer->at_connection);
		bearer->connection = connection;
	}
	relay_abort(gateway, &placeholder->relay, ENDING_RELEASED);
}
