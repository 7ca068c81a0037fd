/* Values as people read and write them. */
#pragma once

#include "control/base/bytes.h"
#include "control/base/identities.h"

#define TEXT_ESCAPED_SIZE(octets) (4 * (octets) + 1)

/* Returned by value, so that it can stand in an argument list: ip_text(&address).text */
struct short_text {
	char text[64];
};

/* Copies printable ASCII and writes any other octet as \xNN. Cuts what doesn't fit. */
void text_escape(char *out, size_t out_size, struct bytes raw);

struct short_text ip_text(const struct ip_address *address);
struct short_text endpoint_text(const struct endpoint *endpoint);
struct short_text plmn_text(plmn_id plmn);		/* 001-01 */
struct short_text point_code_text(uint32_t point_code); /* 0.23.5 */
struct short_text imsi_text(imsi_id imsi);

/* Each is false unless the whole text is one value. */
bool ip_parse(const char *text, struct ip_address *address);
bool plmn_parse(const char *text, plmn_id *plmn);
bool point_code_parse(const char *text, uint32_t *point_code); /* 3.8.3 or decimal */
bool imsi_parse(const char *text, imsi_id *imsi);
