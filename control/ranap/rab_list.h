/* Walks the lists of RABs in RANAP messages, and splices the transport addresses in them. */
#pragma once

#include "control/codec/splice.h"
#include "control/codec/transport.h"
#include "control/ranap/rab_fields.h"
#include "control/ranap/values.h"

#define RAB_LIST_MAX 256

enum rab_list_kind {
	RABS_TO_ASSIGN,
	RABS_TO_RELEASE,
	RABS_ASSIGNED,
	RABS_RELEASED,
	RABS_FAILED,
	RABS_NOT_RELEASED,
	RABS_TO_RELOCATE,
	RABS_RELOCATED,
	RABS_TO_FORWARD,
	RABS_ENHANCED_REQUEST,
	RABS_ENHANCED_RESPONSE,
	RABS_ENHANCED_RELEASE,
	RABS_WITH_VOLUMES,
	RABS_ENHANCED_INFORMATION,
};

enum rab_field {
	RAB_NAS_SYNC,
	RAB_PARAMETERS,
	RAB_USER_PLANE,
	RAB_TRANSPORT_INFORMATION, /* a SEQUENCE around the next two */
	RAB_ADDRESS,
	RAB_ASSOCIATION,
	RAB_SERVICE_HANDOVER,
	RAB_VOLUME_INDICATION,
	RAB_PDP_TYPES,
	RAB_VOLUMES,
	RAB_DOMAIN,
	RAB_FORWARDING_INFORMATION, /* like the transport information, and only skipped */
	RAB_EXTENSIONS,
	RAB_FIELD_COUNT,
};

struct rab_item {
	uint8_t id;
	enum cn_domain domain; /* of RABS_ENHANCED_INFORMATION */
	struct per_open open;
	struct bytes second_value; /* of RABS_TO_ASSIGN */
	uint32_t present;	   /* a bit for each enum rab_field */
	struct per_reader at[RAB_FIELD_COUNT];
	struct per_position address_end, association_end;

	struct transport transport;
	/* A second one, of the other IP version, in the extensions. */
	struct transport alternative;
	struct per_open alternative_address, alternative_association;
	bool has_assigned_parameters;
	bool support_mode;
	uint8_t priority;
};

struct rab_cursor {
	const struct rab_layout *layout;
	struct per_open list;
	struct per_reader in;
	uint32_t containers_left, fields_left;
};

/* A message without that list has no items. At the end, in.failed says whether all was well. */
struct rab_cursor rab_list(const struct pdu *pdu, enum rab_list_kind kind);
bool rab_next(struct rab_cursor *cursor, struct rab_item *item);
/* One item by itself. */
bool rab_read_item(enum rab_list_kind kind, struct bytes value, struct rab_item *item);
/* Also false if the list is repeated, or names a RAB twice. */
bool rab_list_is_sound(const struct pdu *pdu, enum rab_list_kind kind);

static inline bool rab_has(const struct rab_item *item, enum rab_field field)
{
	return item->present & 1U << field;
}

/* Reads one field of an item, and writes it if there is a writer. */
void rab_copy_field(enum rab_field field, struct per_copy copy);

/* What an item's transport is to become. False leaves the item as it is. */
typedef bool rab_readdresser(void *context, const struct rab_item *item,
			     struct transport *transport);

/* The message with other addresses, in a buffer of MESSAGE_MAX. NO_BYTES if it doesn't fit. */
struct bytes rab_readdress(const struct pdu *pdu, enum rab_list_kind kind, enum address_form form,
			   rab_readdresser *readdress, void *context, uint8_t *buffer);

/* To write a list: the count, then for each item a value between these and per_end_open(). */
void rab_write_count(struct per_writer *out, unsigned count);
uint32_t rab_begin_item(struct per_writer *out, uint16_t item_id, enum criticality criticality);
