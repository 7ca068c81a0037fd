/* The records of known cells, by identity. */
#pragma once

#include "control/access/provisioning.h"
#include "control/base/hash.h"

struct records {
	struct hash by_identity;
	size_t count;
};

bool records_init(struct records *records, uint32_t most_registered, uint64_t seed);
void records_free(struct records *records);

/* Adds or replaces. False: no memory. */
bool records_put(struct records *records, const struct cell_record *record);
void records_remove(struct records *records, struct bytes identity);
const struct cell_record *records_find(const struct records *records, struct bytes identity);

static inline struct bytes record_identity(const struct cell_record *record)
{
	return bytes_of(record->identity, record->identity_size);
}
