/* The HNBAP messages that a cell sends, decoded. Their bytes point into the message. */
#pragma once

#include "control/hnbap/protocol.h"
#include "control/hnbap/ue_identity.h"
#include "control/mobility/tnl_update.h"

/* HNB Cell Identifier (9.2.42). */
struct global_cell_id {
	plmn_id plmn;
	uint32_t cell_id;
};

/* What a cell says in order to get an S-RNTI prefix. */
struct prefix_request {
	bool wanted;
	uint16_t capacity; /* 0: not given */
	unsigned ura_count;
	uint16_t uras[MAX_URAS];
	unsigned neighbour_count; /* of the neighbours that are HNBs */
	struct global_cell_id neighbours[MAX_ADDITIONAL_NEIGHBOURS];
};

struct hnb_register_request {
	struct bytes identity;
	struct cell_location location;
	plmn_id plmn;
	uint32_t cell_id;
	uint16_t lac, sac;
	uint8_t rac;
	bool has_csg, has_mode, has_broadcast_sac, has_psc;
	bool takes_broadcast_lac;
	uint32_t csg;
	enum access_mode mode;
	uint16_t broadcast_sac, psc;
	struct ip_address iurh_address;
	struct endpoint tunnel;
	struct prefix_request prefix;
};

struct ue_register_request {
	struct bytes encoded_identity; /* for the answer, which repeats it */
	struct ue_identity identity;
	bool emergency, relocation, csg_capable;
};

/* HNB DE-REGISTER, UE DE-REGISTER, ERROR INDICATION and RELOCATION COMPLETE. */
struct hnbap_notice {
	uint32_t context_id;
	bool has_cause;
	struct cause cause;
};

struct config_transfer_request {
	unsigned count;
	struct global_cell_id cells[MAX_NEIGHBOURS];
};

union hnbap_message {
	struct hnb_register_request hnb;
	struct ue_register_request ue;
	struct hnbap_notice notice;
	struct config_transfer_request transfer;
	struct tnl_update tnl;
	uint32_t urnti;
};
