/* The optional cap on Iuh associations from one address. While it is off, it holds nothing. */
#pragma once

#include "control/base/hash.h"
#include "control/base/pool.h"
#include "dataplane/address.h"

struct address_cap {
	uint32_t most; /* 0: off */
	struct pool uses;
	struct hash by_address;
};

bool address_cap_init(struct address_cap *cap, uint32_t most, uint32_t associations, uint64_t seed);
void address_cap_free(struct address_cap *cap);
/* False if the address has its share already. */
bool address_cap_take(struct address_cap *cap, const struct ip_address *address);
void address_cap_give_back(struct address_cap *cap, const struct ip_address *address);
