#pragma once

#include "dataplane/address.h"

/* Of an address and a number. Every bit of the result is usable. */
static inline uint32_t address_hash(const struct ip_address *address, uint32_t number)
{
	uint64_t hash = number;

	for (unsigned i = 0; i < 4; i++) {
		hash = (hash ^ address->words[i]) * 0x9e3779b97f4a7c15ULL;
		hash ^= hash >> 32;
	}
	return hash & UINT32_MAX;
}
