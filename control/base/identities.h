/* The small identities that several protocols share. */
#pragma once

#include "control/base/bytes.h"
#include "dataplane/address.h"

#define BCD_FILLER 0xf
#define IMSI_MIN_DIGITS 6
#define IMSI_MAX_DIGITS 15
#define IMSI_MAX_OCTETS 8
#define POINT_CODE_MAX 0x3fff
#define CONTEXT_ID_BITS 24
#define CELL_ID_BITS 28
#define CELL_ID_MAX ((1U << CELL_ID_BITS) - 1)
#define CSG_ID_BITS 27
#define CSG_ID_MAX ((1U << CSG_ID_BITS) - 1)

/* The three octets as they are sent, so that MNC 01 and MNC 001 stay apart. */
typedef uint32_t plmn_id;

/* A digit a nibble, the first one highest, padded with BCD_FILLER. 0 means "not known". */
typedef uint64_t imsi_id;

enum cn_domain {
	DOMAIN_CS,
	DOMAIN_PS,
	DOMAIN_COUNT,
};

struct endpoint {
	struct ip_address address;
	uint16_t port;
};

static inline unsigned imsi_digit(imsi_id imsi, unsigned index)
{
	return imsi >> (60 - 4 * index) & 0xf;
}

/* From the TBCD string of HNBAP and RANAP; 0 if that is no IMSI. */
imsi_id imsi_from_tbcd(struct bytes tbcd);
/* Returns the number of octets. */
size_t imsi_to_tbcd(imsi_id imsi, uint8_t tbcd[IMSI_MAX_OCTETS]);

static inline const char *domain_name(enum cn_domain domain)
{
	return domain == DOMAIN_CS ? "cs" : "ps";
}
