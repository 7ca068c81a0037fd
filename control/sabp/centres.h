/* The TCP connections with the broadcast centre (TS 25.414 7.1.3.3). */
#pragma once

#include "control/sabp/broadcast.h"

void centre_send(struct gateway *gateway, const struct centre *centre, struct bytes message);
/* One of its requests has been answered. */
void centre_request_ended(struct gateway *gateway, struct centre *centre);

bool centres_are_listening(const struct broadcast *broadcast);
/* Sends a message that answers nothing: once to each address that is connected. */
void centres_announce(struct gateway *gateway, struct bytes message);
