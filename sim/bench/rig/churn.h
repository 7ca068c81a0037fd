/* Sets bearers up and releases them as fast as the rings allow, without the rig's text between. */
#pragma once

#include "drivers/driver.h"

/* Two legs in a row make a bearer. False if memory is short. */
bool churn_record(uint32_t index, const struct leg *leg);
/* Each time over, writes every bearer and deletes them all. Returns the set-ups confirmed. */
uint64_t churn_run(struct driver *driver, struct ring_pair *rings, unsigned repeats);
