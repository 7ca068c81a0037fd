/*
 * SCTP packets through AF_XDP sockets. The kernel keeps the addresses, routes and neighbours, and
 * a raw socket must stand by for what these sockets cannot carry.
 */
#pragma once

#include "drivers/bypass/bypass.h"

struct af_xdp *af_xdp_open(const struct bypass_config *config, const struct bypass_ports *ports,
			   struct front *front, char *error, size_t error_size);
void af_xdp_close(struct af_xdp *af_xdp);

struct packet_port *af_xdp_port(struct af_xdp *af_xdp);
void af_xdp_add_counts(const struct af_xdp *af_xdp, uint64_t counts[BYPASS_COUNTER_COUNT]);
