/* What several of the peers need. */
#pragma once

#include "host/base/tcp.h"
#include "sim/peers/peers.h"
#include "sim/ran/cell.h"

/* Starts something at each cell, some at a time, until *done has counted them all. */
bool peer_for_each_cell(struct stage *stage, void (*start)(struct cell *cell), uint32_t *done,
			const char *awaited);
/* A message of a protocol that the cell itself doesn't speak. */
void peer_cell_send(struct cell *cell, uint32_t ppid, const char *protocol, const char *name,
		    struct bytes message);

/* A PDU of PCAP or RNSAP: its header here, and then its IEs, as with any other PDU. */
struct numbered_header {
	enum pdu_kind kind;
	uint8_t procedure;
	enum criticality criticality;
	enum duplex_mode {
		DUPLEX_TDD,
		DUPLEX_FDD,
		DUPLEX_COMMON,
		DUPLEX_NONE
	} mode;
	uint16_t transaction;
};

void peer_begin_pdu(struct pdu_writer *pdu, uint8_t buffer[SIM_MESSAGE_MAX],
		    struct numbered_header header);

/* A TCP connection with the gateway, opened by either side. */
struct tcp_peer {
	struct sim *sim;
	const char *name;
	/* Takes the first message, if it is whole, and returns its size. Else 0. */
	size_t (*take)(struct tcp_peer *peer, struct bytes stream);
	struct tcp_stream stream;
	struct loop_watch listener;
	bool is_up;
	uint8_t *received;
	size_t received_size;
};

/* The first three members are set beforehand. tcp_peer_close() is due either way. */
bool tcp_peer_await(struct tcp_peer *peer, uint16_t port, const char *key);
bool tcp_peer_dial(struct tcp_peer *peer, const struct endpoint *gateway);
void tcp_peer_close(struct tcp_peer *peer);
