/* Big-endian fields at any alignment, for code that also compiles for BPF. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The verifier follows pointers into a caller's stack best when there is no call. */
#define DATAPLANE_INLINE static inline __attribute__((always_inline))

DATAPLANE_INLINE uint16_t octets_get16(const uint8_t *at)
{
	return (uint16_t)(at[0] << 8 | at[1]);
}

DATAPLANE_INLINE uint32_t octets_get32(const uint8_t *at)
{
	return (uint32_t)octets_get16(at) << 16 | octets_get16(at + 2);
}

DATAPLANE_INLINE void octets_put16(uint8_t *at, uint16_t value)
{
	at[0] = value >> 8;
	at[1] = value & 0xff;
}

DATAPLANE_INLINE void octets_put32(uint8_t *at, uint32_t value)
{
	octets_put16(at, value >> 16);
	octets_put16(at + 2, value & 0xffff);
}
