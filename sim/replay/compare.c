#include "sim/replay/compare.h"

#include "control/base/runtime.h"
#include "control/ranap/build.h"
#include "control/ranap/rab_list.h"

#define SHOWN_OCTETS 8

static const struct {
	enum pdu_kind kind;
	enum ranap_procedure procedure;
	enum rab_list_kind list;
} addressed[] = {
	{ PDU_INITIATING, RANAP_RAB_ASSIGNMENT, RABS_TO_ASSIGN },
	{ PDU_OUTCOME, RANAP_RAB_ASSIGNMENT, RABS_ASSIGNED },
	{ PDU_INITIATING, RANAP_RELOCATION_ALLOCATION, RABS_TO_RELOCATE },
	{ PDU_SUCCESSFUL, RANAP_RELOCATION_ALLOCATION, RABS_RELOCATED },
	{ PDU_SUCCESSFUL, RANAP_RELOCATION_PREPARATION, RABS_TO_FORWARD },
	{ PDU_INITIATING, RANAP_SRNS_DATA_FORWARD, RABS_TO_FORWARD },
	{ PDU_INITIATING, RANAP_ENHANCED_RELOCATION_COMPLETE, RABS_ENHANCED_REQUEST },
	{ PDU_SUCCESSFUL, RANAP_ENHANCED_RELOCATION_COMPLETE, RABS_ENHANCED_RESPONSE },
};

static bool find_list(struct bytes ranap, struct pdu *pdu, enum rab_list_kind *list)
{
	if (!pdu_read(pdu, ranap))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(addressed); i++) {
		*list = addressed[i].list;
		if (addressed[i].kind == pdu->kind && addressed[i].procedure == pdu->procedure)
			return rab_list_is_sound(pdu, *list);
	}
	return false;
}

static enum address_form form_in(const struct pdu *pdu, enum rab_list_kind list)
{
	struct rab_cursor cursor = rab_list(pdu, list);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		struct per_reader in = item.at[RAB_ADDRESS];
		uint32_t octets;

		if (!rab_has(&item, RAB_ADDRESS))
			continue;
		per_read_flag(&in);
		octets = per_read_range(&in, 1, 160) / 8;
		return octets == 7 ? ADDRESS_NSAP_SHORT : octets == 20 ? ADDRESS_NSAP : ADDRESS_RAW;
	}
	return ADDRESS_RAW;
}

static bool move_to(void *context, const struct rab_item *item, struct transport *transport)
{
	*transport = item->transport;
	transport->address = *(const struct ip_address *)context;
	return ip_is_set(&item->transport.address);
}

struct bytes compare_localise(struct bytes ranap, const struct ip_address *own, uint8_t *buffer)
{
	struct ip_address address = *own;
	enum rab_list_kind list;
	struct pdu pdu;

	if (!find_list(ranap, &pdu, &list))
		return ranap;
	return rab_readdress(&pdu, list, form_in(&pdu, list), move_to, &address, buffer);
}

static bool blank(void *context, const struct rab_item *item, struct transport *transport)
{
	(void)context;
	*transport = (struct transport){ .address = ip_from_v4("\0\0\0"),
					 .is_tunnel = item->transport.is_tunnel };
	return ip_is_set(&item->transport.address);
}

/* Each step writes to the buffer that the one before did not. */
static struct bytes without_choices(struct bytes ranap, uint8_t buffers[2][MESSAGE_MAX])
{
	static const uint16_t chosen[] = { RANAP_IE_SIGNALLING_ID, RANAP_IE_GLOBAL_RNC_ID };
	static const uint8_t zeros[8];
	enum rab_list_kind list;
	unsigned turn = 0;
	struct pdu pdu;

	if (find_list(ranap, &pdu, &list))
		ranap = rab_readdress(&pdu, list, ADDRESS_RAW, blank, NULL, buffers[turn++ % 2]);
	for (size_t i = 0; i < ARRAY_SIZE(chosen); i++) {
		size_t size = pdu_read(&pdu, ranap) && pdu_is_well_formed(&pdu)
				      ? pdu_find(&pdu, chosen[i]).value.size
				      : 0;

		if (size && size <= sizeof(zeros))
			ranap = ranap_replace_ie(buffers[turn++ % 2], &pdu, chosen[i],
						 bytes_of(zeros, size));
	}
	return ranap;
}

struct excerpt {
	char text[2 * SHOWN_OCTETS + 4];
};

static struct excerpt excerpt(struct bytes bytes, size_t from)
{
	struct excerpt out = { "end" };
	char *at = out.text;

	for (size_t i = from; i < bytes.size && i < from + SHOWN_OCTETS; i++) {
		*at++ = "0123456789abcdef"[bytes.data[i] >> 4];
		*at++ = "0123456789abcdef"[bytes.data[i] & 0xf];
		*at = '\0';
	}
	return out;
}

bool compare_relayed(struct bytes sent, struct bytes arrived, struct error *difference)
{
	static uint8_t buffers[2][2][MESSAGE_MAX];
	size_t at = 0;

	sent = without_choices(sent, buffers[0]);
	arrived = without_choices(arrived, buffers[1]);
	if (sent.size && bytes_equal(sent, arrived))
		return true;
	while (at < sent.size && at < arrived.size && sent.data[at] == arrived.data[at])
		at++;
	return FAIL(difference, "changed at RANAP octet %zu: sent %s, arrived %s", at,
		    excerpt(sent, at).text, excerpt(arrived, at).text);
}
