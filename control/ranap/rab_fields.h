/*
 * The fields that RAB items are made of (TS 25.413 9.2.1.3 and 9.3.3). PER pads by position, so a
 * field can't be moved as bits: it is read piece by piece, and written again if there is a writer.
 */
#pragma once

#include "control/codec/pdu_writer.h"

#define ARP_NO_PRIORITY 15

enum traffic_class {
	TRAFFIC_CONVERSATIONAL,
	TRAFFIC_STREAMING,
	TRAFFIC_INTERACTIVE,
	TRAFFIC_BACKGROUND,
	TRAFFIC_CLASS_COUNT,
};

struct bit_rates {
	uint32_t downlink, uplink;
};

/* What RAB Parameters say of the service. */
struct rab_qos {
	struct bit_rates maximum, guaranteed;
	uint32_t traffic_class;
	uint8_t priority; /* the level of Allocation/Retention Priority */
	bool may_pre_empt, may_be_pre_empted;
	bool is_speech;
};

struct per_copy {
	struct per_reader *in;
	struct per_writer *out; /* NULL: only skip */
};

uint32_t copy_bits(struct per_copy copy, unsigned count);
uint32_t copy_enumerated(struct per_copy copy, uint32_t root_count);

struct rab_qos copy_rab_parameters(struct per_copy copy);
/* Returns whether Iu UP runs in support mode. */
bool copy_user_plane_information(struct per_copy copy);
void copy_pdp_types(struct per_copy copy);
void copy_data_volumes(struct per_copy copy);
