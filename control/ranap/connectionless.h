/* Connectionless RANAP ends at the gateway, which is the RNC to the core and the core to a cell. */
#pragma once

#include "control/codec/envelope.h"
#include "control/ranap/values.h"

#define RESET_RESOURCE_MAX 250
#define PAGING_MAX_CSGS 256

enum paging_area {
	AREA_WHOLE_RNC,
	AREA_LOCATION,
	AREA_ROUTING,
};

struct signalling_id_range {
	uint32_t first, last;
	bool has_end;
};

/* The fields that a message has not are zero. */
struct ranap_connectionless {
	enum cn_domain domain;
	unsigned cause;
	uint32_t transaction_id;

	imsi_id imsi;
	bool has_tmsi;
	uint32_t tmsi;
	enum paging_area area_kind;
	struct location_area area;
	uint8_t rac;
	unsigned csg_count;
	uint32_t csgs[PAGING_MAX_CSGS];

	unsigned overload_steps;
	bool has_priority_class;

	unsigned range_count;
	struct signalling_id_range ranges[RESET_RESOURCE_MAX];
};

extern const struct protocol ranap_connectionless_protocol;

/* Who says a message: an RNC gives its Global RNC-ID, and the core, a NULL one, does not. */
struct rnc_identity {
	plmn_id plmn;
	uint16_t id;
};

/* Each buffer is of MESSAGE_MAX. */
struct bytes ranap_build_reset(uint8_t *buffer, const struct rnc_identity *rnc,
			       enum cn_domain domain, enum ranap_cause cause);
struct bytes ranap_build_overload(uint8_t *buffer, const struct rnc_identity *rnc);
/* The positive answer to RESET, RESET RESOURCE or INFORMATION TRANSFER INDICATION. */
struct bytes ranap_build_answer(uint8_t *buffer, const struct rnc_identity *rnc,
				const struct ranap_connectionless *request,
				const struct reception *reception);
/* The failure message if the procedure has one and it can be made, or else ERROR INDICATION. */
struct bytes ranap_build_refusal(uint8_t *buffer, const struct rnc_identity *rnc,
				 const struct ranap_connectionless *request,
				 const struct reception *reception, enum ruling ruling);
