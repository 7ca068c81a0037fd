#include "control/ranap/rab_fields.h"

#define MAX_BIT_RATE 16000000
#define MAX_SUBFLOWS 7
#define MAX_SUBFLOW_COMBINATIONS 64

uint32_t copy_bits(struct per_copy copy, unsigned count)
{
	uint32_t value = per_read_bits(copy.in, count);

	if (copy.out)
		per_write_bits(copy.out, value, count);
	return value;
}

static uint32_t copy_range(struct per_copy copy, uint32_t least, uint32_t most)
{
	uint32_t value = per_read_range(copy.in, least, most);

	if (copy.out)
		per_write_range(copy.out, value, least, most);
	return value;
}

uint32_t copy_enumerated(struct per_copy copy, uint32_t root_count)
{
	uint32_t value = per_read_enumerated(copy.in, root_count);

	if (copy.out)
		per_write_enumerated(copy.out, value, root_count);
	return value;
}

static void copy_open(struct per_copy copy)
{
	struct bytes value = per_read_open(copy.in).value;

	if (copy.out)
		per_write_open(copy.out, value);
}

static void copy_additions(struct per_copy copy)
{
	uint32_t known, present = 0;

	if (copy_bits(copy, 1)) {
		known = per_read_length(copy.in);
		if (copy.out)
			per_write_length(copy.out, known);
	} else {
		known = copy_bits(copy, 6) + 1;
	}
	while (known-- && !copy.in->failed)
		present += copy_bits(copy, 1);
	while (present-- && !copy.in->failed)
		copy_open(copy);
}

/* The flags that open a SEQUENCE, handed out in order by has_next(). */
struct preamble {
	bool has_additions;
	uint32_t flags;
	unsigned left;
};

static struct preamble copy_preamble(struct per_copy copy, bool extensible, unsigned options)
{
	struct preamble preamble = { .has_additions = extensible && copy_bits(copy, 1) };

	preamble.flags = copy_bits(copy, options);
	preamble.left = options;
	return preamble;
}

static bool has_next(struct preamble *preamble)
{
	return preamble->flags >> --preamble->left & 1;
}

/* The last option of each of these types is its iE-Extensions. */
static void copy_tail(struct per_copy copy, struct preamble *preamble)
{
	uint32_t left = has_next(preamble) ? copy_range(copy, 1, UINT16_MAX) : 0;

	while (left-- && !copy.in->failed) {
		copy_range(copy, 0, UINT16_MAX);
		copy_bits(copy, 2);
		copy_open(copy);
	}
	if (preamble->has_additions)
		copy_additions(copy);
}

enum asymmetry {
	SYMMETRIC,
	ONLY_DOWNLINK,
	ONLY_UPLINK,
	ASYMMETRIC,
	ASYMMETRY_COUNT
};

static struct bit_rates copy_bit_rates(struct per_copy copy, uint32_t least, uint32_t asymmetry)
{
	uint32_t directions = copy_range(copy, 1, 2);
	uint32_t first = copy_range(copy, least, MAX_BIT_RATE);
	uint32_t last = directions == 2 ? copy_range(copy, least, MAX_BIT_RATE) : first;

	return (struct bit_rates){ asymmetry == ONLY_UPLINK ? 0 : first,
				   asymmetry == ONLY_DOWNLINK ? 0 : last };
}

static void copy_error_ratio(struct per_copy copy, uint32_t greatest_exponent)
{
	struct preamble preamble = copy_preamble(copy, false, 1);

	copy_range(copy, 1, 9);
	copy_range(copy, 1, greatest_exponent);
	copy_tail(copy, &preamble);
}

static void copy_sdu_format(struct per_copy copy)
{
	struct preamble preamble = copy_preamble(copy, true, 3);

	if (has_next(&preamble))
		copy_range(copy, 0, 4095); /* size */
	if (has_next(&preamble))
		copy_range(copy, 0, MAX_BIT_RATE);
	copy_tail(copy, &preamble);
}

static void copy_subflow(struct per_copy copy)
{
	struct preamble preamble = copy_preamble(copy, true, 3);

	if (has_next(&preamble))
		copy_error_ratio(copy, 6); /* of SDUs */
	copy_error_ratio(copy, 8);	   /* of residual bits */
	copy_range(copy, 0, 2);		   /* delivery of erroneous SDUs */
	if (has_next(&preamble)) {
		for (uint32_t left = copy_range(copy, 1, MAX_SUBFLOW_COMBINATIONS); left; left--)
			copy_sdu_format(copy);
	}
	copy_tail(copy, &preamble);
}

static void copy_priority(struct per_copy copy, struct rab_qos *qos)
{
	struct preamble preamble = copy_preamble(copy, true, 1);

	qos->priority = copy_bits(copy, 4);
	qos->may_pre_empt = copy_bits(copy, 1);
	qos->may_be_pre_empted = copy_bits(copy, 1);
	copy_bits(copy, 1); /* may queue */
	copy_tail(copy, &preamble);
}

struct rab_qos copy_rab_parameters(struct per_copy copy)
{
	struct preamble preamble = copy_preamble(copy, true, 7);
	/* Without a priority it is the lowest, and may be pre-empted (TS 25.413 8.2.2). */
	struct rab_qos qos = { .priority = ARP_NO_PRIORITY, .may_be_pre_empted = true };

	qos.traffic_class = copy_enumerated(copy, TRAFFIC_CLASS_COUNT);

	uint32_t asymmetry = copy_enumerated(copy, ASYMMETRY_COUNT);

	qos.maximum = copy_bit_rates(copy, 1, asymmetry);
	if (has_next(&preamble))
		qos.guaranteed = copy_bit_rates(copy, 0, asymmetry);
	copy_bits(copy, 1);	    /* delivery order */
	copy_range(copy, 0, 32768); /* maximum SDU size */
	for (uint32_t left = copy_range(copy, 1, MAX_SUBFLOWS); left; left--)
		copy_subflow(copy);
	if (has_next(&preamble))
		copy_range(copy, 0, UINT16_MAX); /* transfer delay */
	if (has_next(&preamble))
		copy_bits(copy, 4); /* traffic handling priority */
	if (has_next(&preamble))
		copy_priority(copy, &qos);
	if (has_next(&preamble))
		qos.is_speech = copy_enumerated(copy, 2) == 0; /* source statistics */
	if (has_next(&preamble))
		copy_enumerated(copy, 2); /* relocation requirement */
	copy_tail(copy, &preamble);
	return qos;
}

bool copy_user_plane_information(struct per_copy copy)
{
	struct preamble preamble = copy_preamble(copy, true, 1);
	bool support_mode = copy_enumerated(copy, 2) == 1;

	copy_bits(copy, 16); /* versions */
	copy_tail(copy, &preamble);
	return support_mode;
}

void copy_pdp_types(struct per_copy copy)
{
	for (uint32_t directions = copy_range(copy, 1, 2); directions; directions--)
		copy_enumerated(copy, 5);
}

void copy_data_volumes(struct per_copy copy)
{
	for (uint32_t left = copy_range(copy, 1, 2); left; left--) {
		struct preamble preamble = copy_preamble(copy, true, 2);

		copy_range(copy, 0, UINT32_MAX);
		if (has_next(&preamble))
			copy_range(copy, 0, UINT8_MAX); /* reference */
		copy_tail(copy, &preamble);
	}
}
