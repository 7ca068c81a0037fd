/* The messages that the gateway says in the core's place in a hidden relocation. */
#pragma once

#include "control/iu/connection.h"

/* Each buffer is of MESSAGE_MAX. */

/* From the source's RELOCATION REQUIRED and the records of its connection (TS 25.467 A.3, 4). */
struct bytes hidden_build_request(uint8_t *buffer, const struct gateway *gateway,
				  const struct connection *source, const struct pdu *required,
				  const struct connection *target);
struct bytes hidden_build_command(uint8_t *buffer, const struct pdu *acknowledge);
/* To the core, in answer to a LOCATION REPORTING CONTROL that watches the service area. */
struct bytes hidden_build_location_report(uint8_t *buffer, const struct cell *cell,
					  const struct pdu *control);
