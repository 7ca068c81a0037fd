/*
 * Iu UP interworking (TS 25.467 A.11). The core keeps the RFCI set that it was first given. After
 * a hidden relocation the cell has its own, and the gateway translates between the two.
 */
#pragma once

#include "control/bearer/bearer.h"

bool interworking_pool_init(struct gateway *gateway, uint32_t capacity);

/* Starts to watch a bearer's control frames, if there is room. */
void interworking_begin(struct gateway *gateway, struct bearer *bearer);
void interworking_free(struct gateway *gateway, struct bearer *bearer);

bool interworking_knows_core(const struct bearer *bearer);
/* The twin's cell will initialise towards the gateway, not the core. False if it can't. */
bool interworking_inherit(struct bearer *twin, struct bearer *bearer);
void interworking_took_over(struct gateway *gateway, struct bearer *bearer,
			    const struct bearer *former);

/* An RTP packet that the back end has reported. */
void interworking_control_frame(struct gateway *gateway, struct bearer *bearer,
				enum direction direction, struct bytes rtp);

/* Add the flags and the map to a leg that is otherwise complete. */
void interworking_shape_uplink(const struct bearer *bearer, struct leg *leg);
void interworking_shape_downlink(const struct bearer *bearer, struct leg *leg);
