#include "control/access/records.h"

#include <stdlib.h>

/* Far more cells may be known than are ever registered. Unused buckets are never touched. */
#define LEAST_BUCKETS 65536

struct entry {
	struct list_node by_identity;
	struct cell_record record;
};

bool records_init(struct records *records, uint32_t most_registered, uint64_t seed)
{
	return hash_init(&records->by_identity, LEAST_BUCKETS + most_registered, seed);
}

void records_free(struct records *records)
{
	struct hash *index = &records->by_identity;

	for (uint32_t i = 0; records->count; i++) {
		list_for_each(entry, &index->buckets[i], struct entry, by_identity) {
			free(entry);
			records->count--;
		}
	}
	hash_free(index);
}

static struct entry *find(const struct records *records, struct bytes identity)
{
	const struct hash *index = &records->by_identity;

	hash_for_each(entry, index, hash_bytes(index, identity), struct entry, by_identity) {
		if (bytes_equal(record_identity(&entry->record), identity))
			return entry;
	}
	return NULL;
}

bool records_put(struct records *records, const struct cell_record *record)
{
	struct hash *index = &records->by_identity;
	struct entry *entry = find(records, record_identity(record));

	if (!entry) {
		entry = malloc(sizeof(*entry));
		if (!entry)
			return false;
		hash_add(index, hash_bytes(index, record_identity(record)), &entry->by_identity);
		records->count++;
	}
	entry->record = *record;
	return true;
}

void records_remove(struct records *records, struct bytes identity)
{
	struct entry *entry = find(records, identity);

	if (!entry)
		return;
	list_remove(&entry->by_identity);
	records->count--;
	free(entry);
}

const struct cell_record *records_find(const struct records *records, struct bytes identity)
{
	const struct entry *entry = find(records, identity);

	return entry ? &entry->record : NULL;
}
