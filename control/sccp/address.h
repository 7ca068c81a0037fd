/* Called and calling party addresses in the ITU form (Q.713 3.4). */
#pragma once

#include "control/settings.h"

#define SSN_MANAGEMENT 1
#define SCCP_ADDRESS_MAX 16 /* as written here */

struct sccp_address {
	bool route_on_title;
	bool has_point_code;
	uint16_t point_code;
	uint8_t ssn;			      /* 0: none */
	char global_title[GLOBAL_TITLE_SIZE]; /* empty: none, or one that is no E.164 number */
};

bool sccp_address_read(struct bytes raw, struct sccp_address *address);
/* By global title if the node has one (indicator 4, as TS 25.410 asks), else by point code. */
struct bytes sccp_address_write(uint8_t buffer[SCCP_ADDRESS_MAX],
				const struct sccp_node_address *node, uint8_t ssn);
