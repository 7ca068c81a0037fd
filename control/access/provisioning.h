/* Who may get in: the records of known cells, and the members of closed subscriber groups. */
#pragma once

#include "control/base/identities.h"

#define HNB_IDENTITY_MAX 255

struct gateway;

/* In the order of HNB Cell Access Mode (TS 25.469 9.2.31). */
enum access_mode {
	MODE_CLOSED,
	MODE_HYBRID,
	MODE_OPEN,
};

#define ACCESS_MODES 3

struct macro_cell {
	bool geran;
	plmn_id plmn;
	uint16_t lac;
	uint32_t cell_id;
};

struct cell_record {
	uint8_t identity[HNB_IDENTITY_MAX];
	uint8_t identity_size;
	enum access_mode mode;
	bool has_csg, has_prefix, has_macro_cell, has_position;
	uint32_t csg;
	struct ip_address prefix;
	uint8_t prefix_bits; /* of the 128: an IPv4 /24 is 120 */
	struct macro_cell macro_cell;
	double latitude, longitude; /* degrees north and east */
	uint32_t radius_m;
};

/* Adds or replaces; a registered cell that no longer matches is de-registered. False: no memory. */
bool provision_cell(struct gateway *gateway, const struct cell_record *record);
void provision_remove_cell(struct gateway *gateway, struct bytes identity);

/* Both take effect on registered UEs at once, and take a short time however many there are. */
bool provision_member(struct gateway *gateway, uint32_t csg, imsi_id imsi);
void provision_remove_member(struct gateway *gateway, uint32_t csg, imsi_id imsi);

/* On the operator's word. False if no such cell is registered. */
bool provision_deregister_cell(struct gateway *gateway, struct bytes identity);
