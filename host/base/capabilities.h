/* The process's Linux capabilities, as sets with a bit for each. */
#pragma once

#include <linux/capability.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

#define CAPABILITY(name) (UINT64_C(1) << CAP_##name)
/* By which other threads are made to drop theirs, so none may block it. */
#define CAPABILITIES_SIGNAL SIGRTMIN

uint64_t capabilities_effective(void);
/* For the calling thread, and only within what it is permitted. */
bool capabilities_use(uint64_t effective);
/* Before any thread starts: a program that is run from now on, as root too, gets no capability. */
bool capabilities_seal(void);
/* Gives up all others for good, in every thread. False if some thread still has them. */
bool capabilities_keep(uint64_t kept);
