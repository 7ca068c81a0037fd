#include "control/rna/rnsap.h"

#include "control/base/runtime.h"
#include "control/codec/splice.h"
#include "control/ranap/relocation.h"

#define RNTI_MAX ((1U << 20) - 1)
#define RADIO_LINK_ID_BITS 5
#define MAX_RADIO_LINKS 16

enum rnsap_ie {
	IE_C_ID = 6,
	IE_D_RNTI = 21,
	IE_PAGING_AREA = 102,
	IE_FDD_RADIO_LINKS = 118,
	IE_TDD_RADIO_LINK = 119,
	IE_S_RNTI = 155,
	IE_RELOCATION_INFORMATION = 750,
};

bool rnsap_read(struct pdu *pdu, struct bytes message)
{
	struct transaction transaction;

	return numbered_pdu_read(pdu, &transaction, message, true);
}

static struct per_reader value_of(const struct pdu *pdu, uint16_t id)
{
	return per_reader(pdu_find(pdu, id).value);
}

static struct rnsap_addressee read_local_cell_id(struct per_reader in)
{
	uint32_t id = per_read_range(&in, 0, UINT16_MAX);

	return (struct rnsap_addressee){ in.failed ? ADDRESSEE_NONE : ADDRESSEE_LOCAL_CELL_ID, id };
}

static struct rnsap_addressee read_rnti(struct per_reader in)
{
	uint32_t rnti = per_read_range(&in, 0, RNTI_MAX);

	return (struct rnsap_addressee){ in.failed ? ADDRESSEE_NONE : ADDRESSEE_RNTI, rnti };
}

/* A cell is one RNS to its neighbours, so the first link says whose request it is. */
static struct rnsap_addressee first_radio_link(const struct pdu *pdu)
{
	struct per_reader in = value_of(pdu, IE_FDD_RADIO_LINKS);
	unsigned flags = 1 + 7;
	struct ie link;

	per_read_range(&in, 1, MAX_RADIO_LINKS);
	if (ie_read(&in, &link)) {
		in = per_reader(link.open.value);
	} else {
		in = value_of(pdu, IE_TDD_RADIO_LINK);
		flags = 1 + 3;
	}
	per_read_bits(&in, flags + RADIO_LINK_ID_BITS);
	return read_local_cell_id(in);
}

/* A URA or a cell. The two have the same shape. */
static struct rnsap_addressee paging_area(const struct pdu *pdu)
{
	struct per_reader in = value_of(pdu, IE_PAGING_AREA);
	uint32_t choice = per_read_choice(&in, 2);

	per_read_bits(&in, 2);

	struct rnsap_addressee area = read_local_cell_id(in);

	if (area.kind && choice != 1)
		area.kind = choice == 0 ? ADDRESSEE_URA : ADDRESSEE_NONE;
	return area;
}

static struct rnsap_addressee relocation_target(const struct pdu *pdu)
{
	struct relocation_target target;
	struct pdu ranap;

	if (!rnsap_find_relocation_information(pdu, &ranap) ||
	    !ranap_find_relocation_target(&ranap, &target))
		return (struct rnsap_addressee){ ADDRESSEE_NONE, 0 };
	return (struct rnsap_addressee){ ADDRESSEE_CELL_ID, target.cell_id };
}

struct rnsap_addressee rnsap_addressee(const struct pdu *pdu)
{
	struct rnsap_addressee cell = read_local_cell_id(value_of(pdu, IE_C_ID));

	switch (pdu->kind == PDU_INITIATING ? pdu->procedure : -1) {
	case RNSAP_RADIO_LINK_SETUP:
		return first_radio_link(pdu);
	case RNSAP_COMMON_CHANNEL_RESOURCES:
		return cell.kind ? cell : read_rnti(value_of(pdu, IE_D_RNTI));
	case RNSAP_DOWNLINK_SIGNALLING:
		return cell;
	case RNSAP_UPLINK_SIGNALLING:
		return read_rnti(value_of(pdu, IE_S_RNTI));
	case RNSAP_PAGING:
		return paging_area(pdu);
	case RNSAP_ENHANCED_RELOCATION:
		return relocation_target(pdu);
	default:
		return (struct rnsap_addressee){ ADDRESSEE_NONE, 0 };
	}
}

/* It is a BIT STRING that holds a whole RANAP PDU. */
bool rnsap_find_relocation_information(const struct pdu *pdu, struct pdu *ranap)
{
	struct per_reader in = value_of(pdu, IE_RELOCATION_INFORMATION);

	return pdu->procedure == RNSAP_ENHANCED_RELOCATION && pdu->kind == PDU_INITIATING &&
	       pdu_read(ranap, per_read_octets(&in, per_read_length(&in) / 8)) &&
	       ranap->procedure == RANAP_ENHANCED_RELOCATION_INFORMATION;
}

struct bytes rnsap_replace_relocation_information(const struct pdu *pdu, struct bytes ranap,
						  uint8_t *buffer)
{
	uint8_t value[MESSAGE_MAX];
	struct per_writer out = per_writer(value, sizeof(value));
	struct splice splice;

	per_write_length(&out, ranap.size * 8);
	per_write_octets(&out, ranap);
	if (!ranap.size || out.failed)
		return NO_BYTES;
	splice_begin(&splice, pdu->whole, buffer, MESSAGE_MAX);
	splice_enter(&splice, pdu->body);
	splice_value(&splice, pdu_find(pdu, IE_RELOCATION_INFORMATION), per_written(&out));
	return splice_end(&splice);
}
