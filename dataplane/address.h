/* One type for IPv4 and IPv6 addresses. Compiles for user space and for BPF. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* IPv4 is held in its mapped form, ::ffff:a.b.c.d. All zeros means "no address". */
struct ip_address {
	union {
		uint8_t octets[16];
		uint32_t words[4]; /* network byte order */
	};
};

#define IP_V4_OFFSET 12

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define IP_V4_MARK 0xffff0000U
#else
#define IP_V4_MARK 0x0000ffffU
#endif

static inline bool ip_is_v4(const struct ip_address *address)
{
	return (address->words[0] | address->words[1]) == 0 && address->words[2] == IP_V4_MARK;
}

static inline bool ip_is_set(const struct ip_address *address)
{
	return (address->words[0] | address->words[1] | address->words[2] | address->words[3]) != 0;
}

static inline bool ip_equal(const struct ip_address *a, const struct ip_address *b)
{
	return a->words[3] == b->words[3] && a->words[2] == b->words[2] &&
	       a->words[1] == b->words[1] && a->words[0] == b->words[0];
}

static inline struct ip_address ip_from_v4(const void *octets)
{
	struct ip_address address = { .words = { 0, 0, IP_V4_MARK, 0 } };

	__builtin_memcpy(&address.words[3], octets, 4);
	return address;
}

static inline struct ip_address ip_from_v6(const void *octets)
{
	struct ip_address address;

	__builtin_memcpy(address.octets, octets, 16);
	return address;
}
