#include "control/sabp/answer.h"

#include <stdlib.h>

#define COUNT_SIZE 2
#define ITEM_MAX (SAI_SIZE + 4)

static bool begin_list(struct answer_list *list, uint32_t most_areas)
{
	size_t room = COUNT_SIZE + (size_t)most_areas * ITEM_MAX;

	*list = (struct answer_list){ .out = per_writer(malloc(room), room) };
	return list->out.data && per_reserve(&list->out, COUNT_SIZE);
}

static struct bytes end_list(struct answer_list *list)
{
	if (!list->count)
		return NO_BYTES;
	store_be16(list->out.data, list->count - 1);
	return per_written(&list->out);
}

bool answer_begin(struct answer *answer, const struct sabp_reference *reference,
		  uint32_t most_areas)
{
	*answer = (struct answer){ .reference = *reference };
	return begin_list(&answer->done, most_areas) && begin_list(&answer->failed, most_areas);
}

void answer_free(struct answer *answer)
{
	free(answer->done.out.data);
	free(answer->failed.out.data);
}

/* The flags say which options the item has. None has additions or extensions. */
static struct per_writer *begin_item(struct answer_list *list, const uint8_t *sai, unsigned flags,
				     unsigned flag_count)
{
	list->count++;
	per_write_bits(&list->out, flags, flag_count);
	per_write_octets(&list->out, bytes_of(sai, SAI_SIZE));
	return &list->out;
}

void answer_add(struct answer *answer, const uint8_t sai[SAI_SIZE],
		const struct area_result *result)
{
	bool has_info = result->quality != COUNT_EXACT;

	if (result->failed) {
		per_write_bits(begin_item(&answer->failed, sai, 0, 2), result->cause, 8);
	} else if (answer->reference.procedure == SABP_RESET) {
		begin_item(&answer->done, sai, 0, 0);
	} else if (answer->reference.procedure == SABP_LOAD_QUERY) {
		per_write_bits(begin_item(&answer->done, sai, 0, 2), result->amount, 16);
	} else {
		per_write_bits(begin_item(&answer->done, sai, has_info << 1, 3), result->amount,
			       16);
		if (has_info)
			per_write_enumerated(&answer->done.out, result->quality == COUNT_UNKNOWN,
					     2);
	}
}

/* The table by which a cell's answer is read also gives the order and criticality of ours. */
uint8_t *answer_build(struct answer *answer, struct bytes diagnostics, size_t *size)
{
	const struct pdu header = {
		.kind = answer->failed.count ? PDU_UNSUCCESSFUL : PDU_SUCCESSFUL,
		.procedure = answer->reference.procedure,
		.criticality = CRITICALITY_REJECT,
	};
	const struct message_rules *rules =
		envelope_rules(&sabp_from_cell, header.kind, header.procedure);
	uint8_t message_id[2], serial[2];
	const struct bytes done = end_list(&answer->done);
	const struct bytes values[] = {
		[SABP_IE_MESSAGE_ID] = bytes_of(message_id, sizeof(message_id)),
		[SABP_IE_NEW_SERIAL] = bytes_of(serial, sizeof(serial)),
		[SABP_IE_OLD_SERIAL] = bytes_of(serial, sizeof(serial)),
		[SABP_IE_FAILURES] = end_list(&answer->failed),
		[SABP_IE_COMPLETED] = done,
		[SABP_IE_LOADS] = done,
		[SABP_IE_AREAS] = done,
		[SABP_IE_DIAGNOSTICS] = diagnostics,
	};
	struct long_ie ies[ARRAY_SIZE(values)];
	unsigned count = 0;

	store_be16(message_id, answer->reference.message_id);
	store_be16(serial, answer->reference.serial);
	for (const struct ie_rule *rule = rules->ies; rule < rules->ies + rules->ie_count; rule++) {
		if (values[rule->id].size)
			ies[count++] =
				(struct long_ie){ rule->id, rule->criticality, values[rule->id] };
	}
	return long_pdu_build(&header, ies, count, size);
}
