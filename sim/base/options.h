/* The command line. */
#pragma once

#include "host/sctp/transport.h"
#include "sim/nas/milenage.h"
#include "sim/nas/nas.h"

#define MAX_HANDSETS 32000 /* a speech frame names its talker in 15 bits */

enum command {
	COMMAND_RUN,
	COMMAND_CELLS,
	COMMAND_CORE,
	COMMAND_REPLAY,
	COMMAND_LOAD,
	COMMAND_COUNT,
};

struct options {
	enum command command;
	char **operands; /* the flows or phases, or the capture to replay */
	unsigned operand_count;

	enum transport_kind transport;
	uint32_t udp_port, gateway_udp_port;
	struct ip_address gateway;
	struct address_list cell_addresses;
	uint32_t iuh_port;
	struct ip_address core_address;
	uint32_t m3ua_port;
	uint32_t point_codes[DOMAIN_COUNT];
	uint32_t sas_point_code, macro_point_code, macro_rnc_id;
	struct ip_address broadcast_address;
	const char *pcrf_identity;

	plmn_id plmn;
	uint32_t lac, rac;
	uint32_t cell_count, first_cell_id;
	bool multiplex;

	uint32_t handset_count;
	const char *first_imsi, *first_msisdn;
	struct aka_secrets secrets;
	const char *apn;
	struct ip_address ping_address;

	uint32_t frames, pings, ping_size;
	uint32_t ring_ms, radio_gap_ms;
	uint32_t handovers, handovers_at_once;
	uint32_t target_rnc_id, repeat_s;
	bool echo_calls, allows_loss;

	uint32_t operations, rate, window, hold_ms, incoming_percent, idle_s;
	uint32_t emergency_percent;
	bool overload;

	uint32_t timeout_s;
	bool ladder, json;
	const char *capture, *capture_interface;
};

/* Exits by itself after --help. */
bool options_parse(struct options *options, int argc, char **argv, void (*describe)(void),
		   struct error *error);

static inline struct area options_area(const struct options *options)
{
	return (struct area){ options->plmn, options->lac, options->rac };
}

/* Cells take the addresses in turn. */
static inline const struct ip_address *options_cell_address(const struct options *options,
							    uint32_t cell)
{
	return &options->cell_addresses.items[cell % options->cell_addresses.count];
}
