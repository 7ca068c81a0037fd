/* RANAP's small types (TS 25.413 9.2). */
#pragma once

#include "control/base/identities.h"
#include "control/codec/cause.h"
#include "control/ranap/ids.h"

struct location_area {
	plmn_id plmn;
	uint16_t lac;
};

/* RANAP_CAUSE_UNSPECIFIED for a group from a later release. */
unsigned ranap_read_cause(struct per_reader *in);
void ranap_write_cause(struct per_writer *out, unsigned cause);
/* For an error that the common rules found. */
enum ranap_cause ranap_protocol_cause(struct cause cause);

/* Permanent NAS UE Identity; 0 if it holds no IMSI. */
imsi_id ranap_read_imsi(struct per_reader *in);
void ranap_write_imsi(struct per_writer *out, imsi_id imsi);

struct location_area ranap_read_lai(struct per_reader *in);
void ranap_write_global_rnc_id(struct per_writer *out, plmn_id plmn, uint16_t rnc_id);
void ranap_write_diagnostics(struct per_writer *out, const struct diagnostics *diagnostics,
			     bool name_procedure);

/* IEs of a message by id. Each number is false, and the IMSI 0, if it is absent or cut short. */
bool ranap_find_bits(const struct pdu *pdu, uint16_t id, unsigned bits, uint32_t *value);
imsi_id ranap_find_imsi(const struct pdu *pdu);
unsigned ranap_find_cause(const struct pdu *pdu);

static inline bool ranap_has(const struct pdu *pdu, uint16_t id)
{
	return pdu_find(pdu, id).length_at != NULL;
}
