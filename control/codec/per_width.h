/* How wide a number is in PER. */
#pragma once

#include <stdint.h>

static inline unsigned per_bits_for(uint32_t value)
{
	return value ? 32 - __builtin_clz(value) : 0;
}

static inline unsigned per_octets_for(uint32_t value)
{
	return value ? (per_bits_for(value) + 7) / 8 : 1;
}
