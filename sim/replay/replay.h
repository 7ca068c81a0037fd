/* Plays both ends of an Iuh capture through a running gateway, one message at a time. */
#pragma once

#include "sim/base/sim.h"

/* Prints each message that didn't cross as it should, and then fails the simulation. */
void replay_run(struct sim *sim);
