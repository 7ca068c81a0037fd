#include "control/hnbap/registry.h"

#include <stdlib.h>

#include "control/state.h"

bool registry_init(struct gateway *gateway)
{
	struct registry *registry = &gateway->registry;
	const struct runtime *runtime = &gateway->runtime;
	uint32_t cells = TUNABLE(runtime, MAX_CELLS);
	uint32_t ues = TUNABLE(runtime, MAX_UES);
	uint64_t seed = runtime->seed;

	members_init(&registry->members, seed);
	return pool_init(&registry->cells, sizeof(struct cell),
			 cells + TUNABLE(runtime, SPARE_ASSOCIATIONS), 32) &&
	       pool_init(&registry->ues, sizeof(struct ue),
			 ues + TUNABLE(runtime, EMERGENCY_RESERVE), CONTEXT_ID_BITS) &&
	       hash_init(&registry->ues_by_imsi, ues, seed) &&
	       hash_init(&registry->ues_by_identity, ues, seed) &&
	       hash_init(&registry->cells_by_identity, cells, seed) &&
	       hash_init(&registry->cells_by_id, cells, seed) &&
	       address_cap_init(&registry->address_cap, TUNABLE(runtime, ASSOCIATIONS_PER_ADDRESS),
				registry->cells.capacity, seed) &&
	       prefixes_init(&registry->prefixes, seed) &&
	       records_init(&registry->records, cells, seed);
}

void registry_free(struct gateway *gateway)
{
	struct registry *registry = &gateway->registry;
	uint32_t cursor = 0;
	struct cell *cell;

	while ((cell = pool_next(&registry->cells, &cursor))) {
		prefixes_release(&registry->prefixes, cell->lease);
		free(cell->identity);
	}
	pool_free(&registry->cells);
	pool_free(&registry->ues);
	hash_free(&registry->ues_by_imsi);
	hash_free(&registry->ues_by_identity);
	hash_free(&registry->cells_by_identity);
	hash_free(&registry->cells_by_id);
	address_cap_free(&registry->address_cap);
	prefixes_free(&registry->prefixes);
	records_free(&registry->records);
	members_free(&registry->members);
}
