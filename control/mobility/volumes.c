#include "control/mobility/volumes.h"

/* The first entry of an item's Data Volume List. */
struct volume {
	uint32_t octets;
	struct per_position from, to;
};

static struct volume volume_of(const struct rab_item *item)
{
	struct per_reader in = item->at[RAB_VOLUMES];
	struct volume volume;

	per_read_bits(&in, 4); /* the count, and the entry's flags */
	volume.from = per_position(&in);
	volume.octets = per_read_range(&in, 0, UINT32_MAX);
	volume.to = per_position(&in);
	return volume;
}

static uint32_t sum(uint32_t a, uint32_t b)
{
	return a > UINT32_MAX - b ? UINT32_MAX : a + b;
}

struct pdu volumes_add(const struct connection *connection, const struct pdu *pdu,
		       enum rab_list_kind kind, uint8_t *buffer)
{
	struct rab_cursor cursor = rab_list(pdu, kind);
	struct rab_item item;
	struct splice splice;
	struct pdu summed;

	splice_begin(&splice, pdu->whole, buffer, MESSAGE_MAX);
	while (rab_next(&cursor, &item)) {
		const struct bearer *bearer = bearer_find(connection, item.id, false);

		if (!bearer || !bearer->carried_volume || !rab_has(&item, RAB_VOLUMES))
			continue;
		if (!splice.depth) {
			splice_enter(&splice, pdu->body);
			splice_enter(&splice, cursor.list);
		}

		struct volume volume = volume_of(&item);

		splice_enter(&splice, item.open);
		per_write_range(splice_replace(&splice, volume.from, volume.to),
				sum(volume.octets, bearer->carried_volume), 0, UINT32_MAX);
		splice_leave(&splice);
	}
	return splice.depth && pdu_read(&summed, splice_end(&splice)) ? summed : *pdu;
}

static void carry_over(const struct connection *connection, const struct pdu *pdu)
{
	struct rab_cursor cursor = rab_list(pdu, RABS_WITH_VOLUMES);
	struct rab_item item;

	while (rab_next(&cursor, &item)) {
		const struct bearer *bearer = bearer_find(connection, item.id, false);

		if (bearer && bearer->twin && rab_has(&item, RAB_VOLUMES))
			bearer->twin->carried_volume =
				sum(bearer->twin->carried_volume, volume_of(&item).octets);
	}
}

void volumes_forward_report(struct gateway *gateway, struct connection *connection,
			    const struct pdu *pdu)
{
	uint8_t buffer[MESSAGE_MAX];

	if (connection->node)
		connection_send(gateway, connection, TO_CORE,
				volumes_add(connection, pdu, RABS_WITH_VOLUMES, buffer).whole);
	else if (pdu->procedure == RANAP_IU_RELEASE)
		carry_over(connection, pdu);
}
