/* What a gateway may change in the RANAP that it relays, and what a replay must change itself. */
#pragma once

#include "control/base/identities.h"
#include "host/base/error.h"

/*
 * Transport addresses, the Iu signalling connection id and the RNC's identity are the gateway's
 * to choose. Any other difference is described in the error.
 */
bool compare_relayed(struct bytes sent, struct bytes arrived, struct error *difference);

/*
 * Gives the bearers of a captured message one of our own addresses, in the form that they had,
 * so that the gateway is not pointed at hosts of the captured network. The buffer is of
 * MESSAGE_MAX.
 */
struct bytes compare_localise(struct bytes ranap, const struct ip_address *own, uint8_t *buffer);
