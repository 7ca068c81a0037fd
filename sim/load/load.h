/*
 * hnbgw-sim load: very many cells and handsets, and a core that grants everything. They keep only
 * what their signalling needs, and carry no media.
 */
#pragma once

#include "control/base/hash.h"
#include "sim/core/iu_server.h"

enum cell_step {
	CELL_DOWN,
	CELL_CONNECTING,
	CELL_UP,
	CELL_BACKING_OFF, /* for the rest of the phase */
};

/* Something that the gateway must answer in time. */
struct operation {
	uint64_t started_us;
	bool is_emergency;
	struct timer timer;
};

struct load_cell {
	association_id association;
	enum cell_step step;
	uint16_t rnc_id;
	struct operation operation;
	struct timer redial;
};

enum handset_step {
	HANDSET_IDLE,
	HANDSET_REGISTERING,
	HANDSET_PAGED,
	HANDSET_CONNECTING,
	HANDSET_EXCHANGING,
	HANDSET_CALLED,
	HANDSET_CALLING,
	HANDSET_TALKING,
	HANDSET_HANGING_UP,
};

/* Handsets are dealt to the cells in turn. */
struct load_handset {
	struct list_node by_context; /* while it is registered */
	uint32_t context_id;
	enum handset_step step;
	struct operation operation;
};

struct load {
	struct sim *sim;
	struct iu_server core;
	struct transport_user iuh;
	struct load_cell *cells;
	struct load_handset *handsets;
	struct hash by_context;
	uint32_t cells_up, calls_up;
	uint64_t cursor; /* each phase goes on with the subjects where the last one stopped */
	bool has_handsets, has_connections;

	/* Of the phase that runs */
	struct tally {
		uint32_t started, pending, done, failed, shed, most_calls, emergencies;
		uint32_t *times_us, *emergency_times_us; /* of those done */
		struct error first_failure;
	} tally;
};

/* The command, and its part of the help and of the checks of the command line. */
void load_run(struct sim *sim);
void load_describe(void);
bool load_check(const struct options *options, struct error *error);

/* operations.c */
void operation_start(struct load *load, struct operation *operation, timer_handler *expired);
void operation_finish(struct load *load, struct operation *operation);
/* The gateway has turned it away for overload. False if that is a failure, and still to be told. */
bool operation_shed(struct load *load, struct operation *operation);
/* Also for a failure while no operation is under way. */
void operation_fail(struct load *load, struct operation *operation, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* cells.c. What starts an operation returns false if the cell or handset is busy. */
void load_cells_prepare(struct load *load);
bool load_cell_connect(struct load *load, uint32_t cell);
bool load_cell_register(struct load *load, uint32_t cell);
struct area load_cell_area(const struct load *load, uint32_t cell);
void load_cell_send(struct load *load, uint32_t cell, struct message *message);
void load_cell_send_ranap(struct load *load, uint32_t cell, enum message_type carrier,
			  uint32_t context_id, struct message *ranap);

/* handsets.c */
bool load_handset_register(struct load *load, uint32_t handset);
bool load_handset_page(struct load *load, uint32_t handset);
bool load_handset_connect(struct load *load, uint32_t handset);
bool load_handset_exchange(struct load *load, uint32_t handset);
bool load_handset_call(struct load *load, uint32_t handset);
/* The RANAP message is the one inside a RUA message. */
void load_handsets_receive(struct load *load, uint32_t cell, const struct message *message,
			   const struct message *ranap);

/* core.c */
extern const struct iu_user load_core_user;
void load_core_page(struct load *load, imsi_id imsi, struct area area);

static inline struct load *load_of(struct runtime *runtime)
{
	return sim_of(runtime)->command_state;
}

#define LOAD_RAB_ID 1

/* For a bearer's end. Nothing listens there. */
static inline uint16_t load_rtp_port(uint32_t number)
{
	return 2048 + 2 * (number % 30000);
}
