/* The two legs that follow from a bearer's state. */
#pragma once

#include "control/bearer/bearer.h"

void leg_make_uplink(const struct gateway *gateway, const struct bearer *bearer, struct leg *leg);
void leg_make_downlink(const struct gateway *gateway, const struct bearer *bearer, struct leg *leg);
