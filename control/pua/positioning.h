/* Positioning: PUA on Iuh, relayed to a SAS on Iupc (TS 25.467 7.2.2). */
#pragma once

#include "control/hnbap/cell.h"

bool positioning_init(struct gateway *gateway);
void positioning_receive(struct gateway *gateway, struct cell *cell, struct bytes bytes);
