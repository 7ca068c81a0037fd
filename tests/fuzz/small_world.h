/* A simulated world that is quick to make, with every optional interface turned on. */
#pragma once

#include "host/config/config.h"
#include "tests/simulation/world.h"

#define SMALL_WORLD_CELLS 3
#define RNC_POINT_CODE 5
#define SAS_POINT_CODE 6

extern const char small_world_file[];

/*
 * Always the same: each cell has a UE, whose context id counts from 1, with calls. The
 * configuration is filled in from the file, and must outlive the world.
 */
struct world *small_world_new(struct config *config);

/* What the gateway has last done to the peers that the world has no model of. */
extern struct outsiders {
	struct pcrf_request pcrf_request;
	bool centre_is_up;
} outsiders;
