/* The associations between the gateway and its peers. */
#include <stdlib.h>

#include "control/operations/trace.h"
#include "tests/simulation/world.h"

static bool push(struct wire *wire, struct channel *channel, uint32_t ppid, struct bytes message)
{
	if (!wire->association || wire->overflowed || !message.size)
		return false;
	wire->overflowed = channel->count == CHANNEL_DEPTH;
	if (wire->overflowed)
		return false;
	channel->packets[(channel->first + channel->count++) % CHANNEL_DEPTH] = (struct packet){
		ppid,
		message.size,
		memcpy(malloc(message.size), message.data, message.size),
	};
	return true;
}

static struct packet pop(struct channel *channel)
{
	channel->count--;
	return channel->packets[channel->first++ % CHANNEL_DEPTH];
}

void wire_send(struct world *world, struct wire *wire, uint32_t ppid, struct bytes message)
{
	if (!message.size)
		fail(world, "the simulation made an empty message");
	push(wire, &wire->to_gateway, ppid, message);
}

void wire_cut(struct wire *wire)
{
	while (wire->to_gateway.count)
		free(pop(&wire->to_gateway).data);
	while (wire->from_gateway.count)
		free(pop(&wire->from_gateway).data);
	wire->association = 0;
	wire->overflowed = false;
}

struct wire *wire_at(struct world *world, unsigned index)
{
	return index < world->cell_count ? &world->cells[index].wire
					 : &world->links[index - world->cell_count];
}

/* An association's id ends in its wire's number. */
association_id wire_new_association(struct world *world, unsigned index)
{
	return ++world->associations * FIRST_WIRED_ASSOCIATION + index;
}

static struct wire *wire_of(struct world *world, association_id association)
{
	if (association < FIRST_WIRED_ASSOCIATION)
		return NULL;

	struct wire *wire = wire_at(world, association % FIRST_WIRED_ASSOCIATION);

	return wire->association == association ? wire : NULL;
}

static bool on_send(void *world, association_id association, uint32_t ppid, uint16_t stream,
		    struct bytes message)
{
	struct wire *wire = wire_of(world, association);

	(void)stream;
	if (!message.size)
		fail(world, "the gateway sent an empty message");
	return wire ? push(wire, &wire->from_gateway, ppid, message)
		    : association < FIRST_WIRED_ASSOCIATION;
}

static void on_close(void *world, association_id association)
{
	struct wire *wire = wire_of(world, association);

	if (wire)
		wire_cut(wire);
	else if (association < FIRST_WIRED_ASSOCIATION)
		((struct world *)world)->unwired_is_open[association] = false;
}

void wires_serve(struct host_ports *ports)
{
	ports->send = on_send;
	ports->close = on_close;
}

static void deliver(struct world *world, unsigned index, bool to_gateway)
{
	struct wire *wire = wire_at(world, index);
	struct packet packet = pop(to_gateway ? &wire->to_gateway : &wire->from_gateway);
	struct bytes bytes = bytes_of(packet.data, packet.size);
	unsigned cells = world->cell_count;

	if (index >= cells && world->gateway->operations.tracer)
		trace_core(world->gateway,
			   &(struct traced_message){ !to_gateway, PPID_M3UA, .bytes = bytes });
	if (to_gateway && index < cells)
		gateway_access_message(world->gateway, ACCESS_IUH, world->cells[index].peer,
				       packet.ppid, bytes);
	else if (to_gateway)
		gateway_link_message(world->gateway, index - cells, bytes);
	else if (index < cells)
		cell_receives(world, index, packet.ppid, bytes);
	else
		core_receives(world, index - cells, bytes);
	free(packet.data);
}

bool wires_deliver_one(struct world *world)
{
	unsigned cells = world->cell_count;
	unsigned start = percent(world, 40) ? cells + below(world, LINKS) : pick_cell(world);

	for (unsigned i = 0; i < cells + LINKS; i++) {
		unsigned index = (start + i) % (cells + LINKS);
		const struct wire *wire = wire_at(world, index);

		if (wire->overflowed && index < cells)
			cell_is_lost(world, index);
		else if (wire->overflowed)
			core_loses_link(world, index - cells);
		else if (wire->to_gateway.count || wire->from_gateway.count)
			deliver(world, index,
				wire->to_gateway.count &&
					(!wire->from_gateway.count || percent(world, 50)));
		else
			continue;
		return true;
	}
	return false;
}
