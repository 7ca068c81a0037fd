/* A gateway in virtual time, whose host only records what it is asked to do. */
#pragma once

#include "control/hnbap/messages.h"
#include "control/state.h"
#include "tests/unit/host/unit.h"

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

struct rig {
	struct settings settings;
	struct gateway *gateway;
	association_id associations;
	unsigned started[UINT8_MAX + 1]; /* messages that the gateway began, by procedure */
	unsigned closed;
	association_id last_closed;
};

extern struct rig rig;

/* Change rig.settings between these two. */
void rig_prepare(void);
void rig_start(void);
void rig_stop(void);
void rig_wait(uint64_t ms);

imsi_id imsi_of(uint32_t number);

/* NULL if it is refused. All come from one address. */
struct cell *rig_associate(void);
/* With a CSG, unless that is 0. */
bool rig_register(struct cell *cell, uint32_t csg);
struct cell *rig_cell(uint32_t csg);
/* NULL if it is rejected. */
struct ue *rig_ue(struct cell *cell, uint32_t subscriber, bool emergency);
/* Makes it look connected, or ends that. */
void rig_connect(struct ue *ue, bool connected);
