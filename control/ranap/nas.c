#include "control/ranap/nas.h"

#include "control/codec/per_reader.h"

#define IDENTITY_IMSI 1
#define IDENTITY_TMSI 4
#define CM_SERVICE_EMERGENCY 2
#define ATTACH_EMERGENCY 4
#define SERVICE_PAGING_RESPONSE 2
#define IEI_P_TMSI 0x18
#define LOW_PRIORITY_DEVICE 0xd1 /* Device properties, with its one bit set */

enum discriminator {
	NAS_MM = 5,
	NAS_RR = 6,
	NAS_GMM = 8,
};

/*
 * The mandatory part of each message, a letter a field: a digit skips that many octets, V skips a
 * length and value, I is the mobile identity, and P the PLMN at the start of an LAI or RAI.
 */
static const struct nas_layout {
	uint8_t discriminator, type;
	enum {
		OTHER,
		REGISTRATION,
		ATTACH,
		CM_SERVICE,
		PAGING_RESPONSE,
		SERVICE
	} purpose;
	const char *fields;
} layouts[] = {
	{ NAS_MM, 0x01, OTHER, "1I" }, /* IMSI detach */
	{ NAS_MM, 0x08, REGISTRATION, "1P3I" },
	{ NAS_MM, 0x24, CM_SERVICE, "1VI" },
	{ NAS_MM, 0x28, OTHER, "1VI" }, /* re-establishment */
	{ NAS_RR, 0x27, PAGING_RESPONSE, "1VI" },
	{ NAS_GMM, 0x01, ATTACH, "V3IP3V" },
	{ NAS_GMM, 0x05, OTHER, "1" }, /* detach */
	{ NAS_GMM, 0x08, REGISTRATION, "1P3V" },
	{ NAS_GMM, 0x0c, SERVICE, "1I" },
};

static struct bytes read_length_and_value(struct per_reader *in)
{
	return per_read_octets(in, per_read_bits(in, 8));
}

/* 10.5.1.4: the first digit shares an octet with the type, so the rest is off by a nibble. */
static imsi_id imsi_in(struct bytes identity)
{
	uint8_t tbcd[IMSI_MAX_OCTETS];

	if (identity.size > IMSI_MAX_OCTETS)
		return 0;
	for (size_t i = 0; i < identity.size; i++) {
		unsigned next = i + 1 < identity.size ? identity.data[i + 1] & 0xf : BCD_FILLER;

		tbcd[i] = next << 4 | identity.data[i] >> 4;
	}
	return imsi_from_tbcd(bytes_of(tbcd, identity.size));
}

static void take_identity(struct bytes identity, struct nas_summary *summary)
{
	unsigned type = identity.size ? identity.data[0] & 7 : 0;

	if (type == IDENTITY_IMSI) {
		summary->imsi = imsi_in(identity);
	} else if (type == IDENTITY_TMSI && identity.size == 5) {
		summary->has_tmsi = true;
		summary->tmsi = load_be32(identity.data + 1);
	}
}

/* Optional IEs that have no length octet; 0 for the others. */
static unsigned fixed_size_of(uint8_t discriminator, uint8_t type, uint8_t iei)
{
	if (discriminator == NAS_MM)
		return iei == 0x13 ? 5 : 0; /* LAI */
	if (iei == 0x19)
		return type == 0x05 ? 0 : 3; /* P-TMSI signature, which has a length in a detach */
	if (iei == 0x27)
		return 2;   /* DRX */
	return iei == 0x17; /* READY timer */
}

static void read_optional_part(struct per_reader *in, const struct nas_layout *layout,
			       struct nas_summary *summary)
{
	while (in->bit < in->end) {
		uint8_t iei = per_read_bits(in, 8);
		unsigned size = fixed_size_of(layout->discriminator, layout->type, iei);

		if (iei & 0x80)
			summary->is_low_priority |= iei == LOW_PRIORITY_DEVICE;
		else if (size)
			per_read_octets(in, size);
		else if (iei == IEI_P_TMSI && layout->discriminator == NAS_GMM)
			take_identity(read_length_and_value(in), summary);
		else
			read_length_and_value(in);
	}
}

static struct nas_summary summarise(struct per_reader *in, const struct nas_layout *layout)
{
	struct nas_summary summary = { 0 };
	int kind = -1; /* the first skipped octet says what kind of request it is */

	for (const char *field = layout->fields; *field; field++) {
		if (*field == 'V') {
			read_length_and_value(in);
		} else if (*field == 'I') {
			take_identity(read_length_and_value(in), &summary);
		} else if (*field == 'P') {
			summary.old_plmn = per_read_bits(in, 24);
		} else {
			struct bytes skipped = per_read_octets(in, *field - '0');

			if (kind < 0 && skipped.size)
				kind = skipped.data[0];
		}
	}
	read_optional_part(in, layout, &summary);

	summary.is_registration = layout->purpose == REGISTRATION || layout->purpose == ATTACH;
	summary.is_emergency =
		(layout->purpose == CM_SERVICE && (kind & 0xf) == CM_SERVICE_EMERGENCY) ||
		(layout->purpose == ATTACH && (kind & 7) == ATTACH_EMERGENCY);
	summary.is_paging_response =
		layout->purpose == PAGING_RESPONSE ||
		(layout->purpose == SERVICE && (kind & 0x70) == SERVICE_PAGING_RESPONSE << 4);
	return summary;
}

struct nas_summary nas_summarise(struct bytes nas)
{
	struct per_reader in = per_reader(nas);
	uint8_t discriminator = per_read_bits(&in, 8) & 0xf;
	/* The top two bits of an MM message type are a sequence number. */
	uint8_t type = per_read_bits(&in, 8) & (discriminator == NAS_MM ? 0x3f : 0xff);

	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		if (layouts[i].discriminator == discriminator && layouts[i].type == type)
			return summarise(&in, &layouts[i]);
	}
	return (struct nas_summary){ 0 };
}
