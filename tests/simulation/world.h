/*
 * The control plane in virtual time, among cells, a core and a back end that act at random. All
 * chance comes from one seed, so a failure replays.
 */
#pragma once

#include "control/sccp/message.h"
#include "control/state.h"
#include "sim/codec/message.h"

#define CELLS_MAX 200
#define BUSY_CELLS 8 /* where most happens, so that procedures cross */
#define CONTEXTS_PER_CELL 12
#define SUBSCRIBERS 300
#define LINKS 2
#define NODES_PER_DOMAIN 2
#define CORE_CONNECTIONS 512
#define CHANNEL_DEPTH 256
#define RAB_ID 1
/* Associations below this belong to no wire, and swallow what they are sent. */
#define FIRST_WIRED_ASSOCIATION (CELLS_MAX + LINKS)

/* One direction of an association: in order, but as late as chance has it. */
struct channel {
	unsigned first, count;
	struct packet {
		uint32_t ppid;
		size_t size;
		uint8_t *data;
	} packets[CHANNEL_DEPTH];
};

struct wire {
	association_id association; /* 0: down */
	bool overflowed;
	struct channel to_gateway, from_gateway;
};

struct model_context {
	uint32_t id; /* 0: free */
	unsigned subscriber;
	bool open[DOMAIN_COUNT], has_rab[DOMAIN_COUNT];
	bool arriving[DOMAIN_COUNT]; /* by RELOCATION REQUEST */
	bool arriving_by_rnsap;
};

struct model_cell {
	struct wire wire;
	uint32_t peer;
	struct model_context contexts[CONTEXTS_PER_CELL];
};

struct model_connection {
	uint32_t reference, gateway_reference; /* the first is 0 if it is free */
	unsigned node, link;
	unsigned subscriber; /* 0 until it is known */
};

struct world_plan {
	uint64_t seed, start_ms;
	unsigned cell_count;
	const struct settings *settings; /* with the nodes and links of core_configure() */
	struct host_ports more_ports;	 /* those for peers that the world has no model of */
	bool verbose;
};

struct world {
	uint64_t seed, chance, step, now_ms, associations;
	bool calm;	  /* every party behaves and none starts anything */
	bool is_tampered; /* a message has been changed or added from outside */
	const struct settings *settings;
	struct ring_pair *rings;
	struct gateway *gateway;

	unsigned cell_count;
	struct model_cell *cells;
	struct wire links[LINKS];
	bool link_is_dialled[MAX_LINKS];
	bool unwired_is_open[FIRST_WIRED_ASSOCIATION];
	struct model_connection connections[CORE_CONNECTIONS];
	uint32_t references;

	struct leg *legs;
	unsigned stalled_steps; /* of the back end */
};

/* world.c */
uint32_t below(struct world *world, uint32_t limit);
bool percent(struct world *world, unsigned share);
_Noreturn void fail(const struct world *world, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* For what holds only as long as every message is one of the models' own. */
#define FAIL_IF_UNTOUCHED(world, ...) ((world)->is_tampered ? (void)0 : fail(world, __VA_ARGS__))
struct world *world_new(const struct world_plan *plan);
void world_pass_time(struct world *world, uint64_t delay_ms);
/* Until no message and no command is on its way. */
void world_quieten(struct world *world);
/* The same, for each second of that time. */
void world_settle(struct world *world, uint64_t wait_ms);
/* Loses every cell, after which nothing may be left. */
void world_empty(struct world *world);
void world_free(struct world *world);

/* wires.c. The cells' wires come first, then the links. */
struct wire *wire_at(struct world *world, unsigned index);
association_id wire_new_association(struct world *world, unsigned index);
void wire_send(struct world *world, struct wire *wire, uint32_t ppid, struct bytes message);
void wire_cut(struct wire *wire);
/* From the first wire that has anything, starting anywhere. False if none has. */
bool wires_deliver_one(struct world *world);
void wires_serve(struct host_ports *ports);

/*
 * subscribers.c. Whatever a party says of a subscriber, from 1 up, carries its number, so anyone
 * can tell when it has gone astray.
 */
imsi_id subscriber_imsi(unsigned subscriber);
unsigned subscriber_of_imsi(imsi_id imsi);
struct transport subscriber_transport(unsigned subscriber, enum cn_domain domain,
				      struct ip_address address);
unsigned subscriber_of_destination(const struct leg_destination *destination);
struct bytes subscriber_nas(unsigned subscriber, uint8_t buffer[4]);
unsigned subscriber_of_nas(struct bytes nas);

/* cells.c */
struct ip_address cell_address(unsigned index);
uint32_t cell_identity_of(unsigned index);
unsigned pick_cell(struct world *world);
void cells_act(struct world *world);
/* The next step towards a UE with a connection in each domain. */
void cell_proceeds(struct world *world, unsigned index);
/* On a connection of the cell's, or else without one. */
void cell_says(struct world *world, unsigned index, struct bytes ranap);
void cell_receives(struct world *world, unsigned index, uint32_t ppid, struct bytes bytes);
void cell_is_lost(struct world *world, unsigned index);

/* core.c */
void core_configure(struct settings *settings);
void core_acts(struct world *world);
/* On some connection, or else in a request for one. */
void core_says(struct world *world, struct bytes ranap);
/* From any point code and subsystem. */
void core_sends_sccp(struct world *world, unsigned link, uint32_t point_code, uint8_t ssn,
		     struct sccp_message message);
void core_receives(struct world *world, unsigned link, struct bytes bytes);
void core_answers_dials(struct world *world);
void core_loses_link(struct world *world, unsigned link);
void core_releases_all(struct world *world);

/* back_end.c */
void back_end_acts(struct world *world);
void back_end_takes_commands(struct world *world);

/* invariants.c */
void check_state(const struct world *world);
void check_no_connections(const struct world *world);
void check_empty(const struct world *world);
