/* What a handset's first NAS message (TS 24.008, TS 44.018 9.1.25) says that routing needs. */
#pragma once

#include "control/base/identities.h"

struct nas_summary {
	bool is_registration; /* location update, attach or routing area update */
	bool is_paging_response;
	bool is_emergency;
	bool is_low_priority;
	imsi_id imsi;
	bool has_tmsi;
	uint32_t tmsi;
	plmn_id old_plmn; /* that gave out the TMSI; 0 if the message doesn't say */
};

/* Whatever can't be read is left out: the message is the core's to judge. */
struct nas_summary nas_summarise(struct bytes nas);
