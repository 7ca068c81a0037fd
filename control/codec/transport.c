#include "control/codec/transport.h"

#define ADDRESS_MAX_BITS 160
#define NSAP_SIZE 20
#define NSAP_HEADER_SIZE 3
#define NSAP_IANA_ICP 0x35 /* RFC 4548 */
#define NSAP_IPV6 0
#define NSAP_IPV4 1

enum association_kind {
	ASSOCIATION_TEID,
	ASSOCIATION_BINDING_ID,
	ASSOCIATION_KINDS,
};

static struct ip_address address_in(struct bytes octets)
{
	if (octets.size == 4)
		return ip_from_v4(octets.data);
	if (octets.size == 16)
		return ip_from_v6(octets.data);
	if (octets.size >= NSAP_HEADER_SIZE + 4 && octets.data[0] == NSAP_IANA_ICP) {
		uint16_t version = load_be16(octets.data + 1);

		if (version == NSAP_IPV4)
			return ip_from_v4(octets.data + NSAP_HEADER_SIZE);
		if (version == NSAP_IPV6 && octets.size >= NSAP_HEADER_SIZE + 16)
			return ip_from_v6(octets.data + NSAP_HEADER_SIZE);
	}
	return (struct ip_address){ 0 };
}

struct ip_address transport_read_address(struct per_reader *in)
{
	uint32_t bits =
		per_read_flag(in) ? per_read_length(in) : per_read_range(in, 1, ADDRESS_MAX_BITS);
	struct bytes octets = per_read_octets(in, bits / 8);

	per_read_bits(in, bits % 8);
	return address_in(bits % 8 ? NO_BYTES : octets);
}

void transport_write_address(struct per_writer *out, const struct ip_address *address,
			     enum address_form form)
{
	bool v4 = ip_is_v4(address);
	struct bytes octets =
		v4 ? bytes_of(address->octets + IP_V4_OFFSET, 4) : bytes_of(address->octets, 16);
	uint8_t nsap[NSAP_SIZE] = { NSAP_IANA_ICP, 0, v4 ? NSAP_IPV4 : NSAP_IPV6 };

	if (form != ADDRESS_RAW) {
		memcpy(nsap + NSAP_HEADER_SIZE, octets.data, octets.size);
		octets = bytes_of(nsap, form == ADDRESS_NSAP_SHORT && v4 ? NSAP_HEADER_SIZE + 4
									 : NSAP_SIZE);
	}
	per_write_bits(out, 0, 1);
	per_write_range(out, octets.size * 8, 1, ADDRESS_MAX_BITS);
	per_write_octets(out, octets);
}

/* A binding id has the UDP port in its first two octets (TS 25.414 5.1.3.2). */
bool transport_read_association(struct per_reader *in, struct transport *transport)
{
	uint32_t kind = per_read_choice(in, ASSOCIATION_KINDS);

	if (kind >= ASSOCIATION_KINDS)
		return false;
	transport->is_tunnel = kind == ASSOCIATION_TEID;
	transport->id = per_read_fixed(in, 32) >> (transport->is_tunnel ? 0 : 16);
	return true;
}

void transport_write_association(struct per_writer *out, const struct transport *transport)
{
	per_write_enumerated(out, transport->is_tunnel ? ASSOCIATION_TEID : ASSOCIATION_BINDING_ID,
			     ASSOCIATION_KINDS);
	per_write_fixed(out, transport->is_tunnel ? transport->id : transport->id << 16, 32);
}
