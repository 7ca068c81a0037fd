/* The cells and the core of a replay. They say what they are told to, and keep what they hear. */
#pragma once

#include "sim/core/iu_server.h"
#include "sim/replay/script.h"

#define AT_CORE UINT32_MAX

struct arrival {
	struct arrival *next;
	uint32_t cell;	     /* or AT_CORE */
	uint32_t connection; /* at the core, its local reference; 0: connectionless */
	enum cn_domain domain;
	enum message_protocol protocol;
	struct message message; /* as far as it could be read */
	struct bytes bytes;
	uint8_t data[];
};

/* Zero stands for any, but for the cell. */
struct expectation {
	uint32_t cell;
	uint32_t connection;
	enum message_protocol protocol;
	enum message_type type;
};

struct ends {
	struct sim *sim;
	struct iu_server core;
	struct transport_user user;
	struct replayed_cell {
		association_id association;
		bool is_up;
	} cells[SCRIPT_MAX_CELLS];
	bool is_listening;
	struct arrival *arrivals; /* the oldest first */
};

/* Waits for the gateway and dials it. ends_close() is due whether it succeeds or not. */
bool ends_open(struct ends *ends, struct sim *sim, uint32_t cell_count);
void ends_close(struct ends *ends);

void ends_send_from_cell(struct ends *ends, uint32_t cell, enum message_protocol protocol,
			 struct bytes bytes);
/* NULL once it has ended. */
struct iu_connection *ends_connection(struct ends *ends, uint32_t reference);
/* Waits for the oldest arrival that fits, which the caller frees. NULL if none comes. */
struct arrival *ends_await(struct ends *ends, struct expectation expected);
/* Takes the oldest, whatever it is, without waiting. */
struct arrival *ends_take_any(struct ends *ends);
