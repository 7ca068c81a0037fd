#pragma once

#include <time.h>

#include "drivers/backend.h"
#include "drivers/xdp/tables.h"

#define XDP_MAX_LINKS (2 * PORT_COUNT + 1)

struct xdp {
	struct backend base;
	struct driver *driver;
	const char *port_names[PORT_COUNT]; /* NULL for one that is not in use */
	struct front *front; /* if not NULL, it has the ports and calls our program */
	struct bpf_object *object;

	struct xdp_settings *settings;
	struct leg_slot *legs;
	struct next_hop_slot *next_hops;
	uint32_t leg_count;
	int counts_fd;
	int cpus;
	struct xdp_counts *counts; /* room to read them into */

	int links[XDP_MAX_LINKS];
	unsigned link_count;
	bool has_filter[PORT_COUNT]; /* where the kernel has no links for TC */
	time_t ports_checked;
};

/* load.c. After either result, xdp_unload() frees what there is. */
bool xdp_load(struct xdp *xdp, const struct leg_plan *plan, char *error, size_t error_size);
void xdp_unload(struct xdp *xdp);
int xdp_program_fd(const struct xdp *xdp, const char *name);

/* fans.c, once the ports are known. False with errno. */
bool xdp_make_fans(struct xdp *xdp);

/* attach.c. After either result, xdp_detach() undoes what there is. */
bool xdp_attach(struct xdp *xdp, char *error, size_t error_size);
void xdp_detach(struct xdp *xdp);

/* interfaces.c */
/* Notes which port has each local address. */
void xdp_place_addresses(struct xdp *xdp);
/* Whether XDP can send on the interface. True if the kernel is too old to say. */
bool interface_takes_xdp_frames(uint32_t interface);
