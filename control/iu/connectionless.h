/*
 * Connectionless RANAP from either side. The core sees one RNC, so what a cell says about itself
 * ends here: its RESET, passed on, would clear every other cell's calls.
 */
#pragma once

#include "control/hnbap/cell.h"
#include "control/iu/node.h"

void connectionless_from_core(struct node *node, struct bytes ranap);
void connectionless_from_cell(struct gateway *gateway, struct cell *cell, struct bytes ranap);
