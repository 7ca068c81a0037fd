/* The gateway's part in RNSAP relocation (TS 25.467 5.7.2): HNBAP decodes, this acts. */
#pragma once

#include "control/codec/transport.h"
#include "control/hnbap/cell.h"

#define TNL_UPDATE_MAX_RABS 256

struct tnl_update {
	uint32_t context_id;
	unsigned rab_count;
	struct tnl_rab {
		uint8_t rab_id;
		enum cn_domain domain;
		struct transport old, new;
	} rabs[TNL_UPDATE_MAX_RABS];
};

/* From a registered cell. Answers, now or later, by one of the two in hnbap/send.h. */
void tnl_update_receive(struct gateway *gateway, struct cell *target,
			const struct tnl_update *update);
/* False if the cell has prepared no such relocation. */
bool tnl_relocation_complete(struct gateway *gateway, struct cell *target, uint32_t context_id);

void tnl_roll_back(struct gateway *gateway, struct relocation *relocation);
/* The Iurh connection that carried a relocation has ended before it completed: a cancellation. */
void tnl_iurh_connection_ended(struct gateway *gateway, const struct cell *source,
			       const struct cell *target, uint32_t context_id);
