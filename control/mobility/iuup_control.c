#include "control/mobility/iuup_control.h"

#include "control/codec/per_reader.h"
#include "dataplane/iuup.h"

bool iuup_read_frame(struct bytes bytes, struct iuup_frame *frame)
{
	if (bytes.size < IUUP_HEADER_SIZE || iuup_pdu_type(bytes.data) != IUUP_CONTROL ||
	    !iuup_header_crc_is_good(bytes.data))
		return false;
	*frame = (struct iuup_frame){
		.answer = bytes.data[0] >> 2 & 3,
		.number = bytes.data[0] & 3,
		.version = (bytes.data[1] >> 4) + 1,
		.procedure = bytes.data[1] & 0xf,
		.payload = bytes_of(bytes.data + IUUP_HEADER_SIZE, bytes.size - IUUP_HEADER_SIZE),
		.payload_is_sound = iuup_payload_crc_is_good(bytes.data, bytes.size),
	};
	return true;
}

size_t iuup_write_frame(uint8_t *buffer, const struct iuup_frame *frame)
{
	buffer[0] = IUUP_CONTROL << 4 | frame->answer << 2 | (frame->number & 3);
	buffer[1] = (frame->version - 1) << 4 | frame->procedure;
	if (frame->payload.size)
		memcpy(buffer + IUUP_HEADER_SIZE, frame->payload.data, frame->payload.size);
	iuup_seal(buffer, IUUP_HEADER_SIZE + frame->payload.size);
	return IUUP_HEADER_SIZE + frame->payload.size;
}

bool iuup_read_initialisation(struct bytes payload, struct rfci_set *set, bool *chained)
{
	struct per_reader in = per_reader(payload);
	bool has_intervals = per_read_bits(&in, 4) & 1;
	unsigned subflows = per_read_bits(&in, 3);
	unsigned count = 0;

	*chained = per_read_flag(&in);
	for (bool last = false; !last && !in.failed; count++) {
		last = per_read_flag(&in);

		unsigned width = per_read_flag(&in) ? 16 : 8;
		unsigned rfci = per_read_bits(&in, 6);

		if (!set->defined)
			set->first = rfci;
		set->defined |= 1ULL << rfci;
		for (unsigned flow = 0; flow < IUUP_MAX_SUBFLOWS; flow++)
			set->sizes[rfci][flow] = flow < subflows ? per_read_bits(&in, width) : 0;
	}
	per_read_octets(&in, has_intervals ? (count + 1) / 2 : 0);
	set->versions = per_read_bits(&in, 16);
	set->data_pdu_type = per_read_bits(&in, 4);
	return !in.failed;
}

bool iuup_read_rate_control(struct bytes payload, uint64_t *barred)
{
	struct per_reader in = per_reader(payload);
	unsigned count = per_read_bits(&in, 8) & IUUP_RFCI_MASK;

	*barred = 0;
	for (unsigned rfci = 0; rfci < count; rfci++)
		*barred |= (uint64_t)per_read_flag(&in) << rfci;
	return !in.failed;
}

struct bytes iuup_write_rate_control(uint8_t *buffer, const struct rfci_set *set, uint64_t barred)
{
	unsigned count = 0;

	/* The count has six bits, so RFCI 63 can't be named. */
	while (count < IUUP_RFCI_MASK && set->defined >> count)
		count++;
	memset(buffer, 0, 1 + (count + 7) / 8);
	buffer[0] = count;
	for (unsigned rfci = 0; rfci < count; rfci++)
		buffer[1 + rfci / 8] |= (barred >> rfci & 1) << (7 - rfci % 8);
	return bytes_of(buffer, 1 + (count + 7) / 8);
}

unsigned rfci_bits(const struct rfci_set *set, unsigned rfci)
{
	unsigned bits = 0;

	for (unsigned flow = 0; flow < IUUP_MAX_SUBFLOWS; flow++)
		bits += set->sizes[rfci][flow];
	return bits;
}

uint8_t rfci_counterpart(const struct rfci_set *set, unsigned rfci, const struct rfci_set *other)
{
	/* Starting at its own number keeps that where two formats are alike. */
	for (unsigned step = 0; rfci_is_defined(set, rfci) && step < RFCI_COUNT; step++) {
		unsigned candidate = (rfci + step) % RFCI_COUNT;

		if (rfci_is_defined(other, candidate) &&
		    memcmp(set->sizes[rfci], other->sizes[candidate], sizeof(set->sizes[rfci])) ==
			    0)
			return candidate;
	}
	return RFCI_NONE;
}
