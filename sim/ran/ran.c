#include "sim/ran/ran.h"

#include <stdlib.h>

#include "sim/base/numbering.h"
#include "sim/ran/cell.h"
#include "sim/ran/handset.h"

bool ran_open(struct ran *ran, struct sim *sim, bool uses_iurh)
{
	const struct options *options = sim->options;
	const struct address_list *addresses = &options->cell_addresses;

	*ran = (struct ran){ .sim = sim, .uses_iurh = uses_iurh };
	cells_prepare(ran);
	ran->cells = sim_allocate(options->cell_count, sizeof(*ran->cells));
	ran->handsets = sim_allocate(options->handset_count, sizeof(*ran->handsets));
	for (uint32_t i = 0; i < options->cell_count; i++)
		ran->cells[i] = (struct cell){ .ran = ran,
					       .index = i,
					       .address = options_cell_address(options, i),
					       .tunnels = &ran->sites[i % addresses->count] };
	for (uint32_t i = 0; i < options->handset_count; i++)
		handset_init(&ran->handsets[i], cell_home_of(ran, i), i);
	if (!hash_init(&ran->visits, 2 * options->handset_count, 0))
		return sim_fail(sim, "out of memory");
	for (unsigned i = 0; i < addresses->count; i++)
		if (!tunnel_site_open(&ran->sites[i], sim, &addresses->items[i]))
			return false;
	return true;
}

void ran_close(struct ran *ran)
{
	const struct options *options = ran->sim->options;

	for (uint32_t i = 0; i < options->handset_count; i++)
		handset_switch_off(&ran->handsets[i]);
	for (uint32_t i = 0; i < options->cell_count; i++)
		cell_switch_off(&ran->cells[i]);
	for (unsigned i = 0; i < options->cell_addresses.count; i++)
		tunnel_site_close(&ran->sites[i]);
	hash_free(&ran->visits);
	free(ran->handsets);
	free(ran->cells);
}

struct handset *ran_find_handset(struct ran *ran, imsi_id imsi)
{
	const struct options *options = ran->sim->options;
	uint32_t index;

	if (!imsi || !numbering_index(options, options->first_imsi, imsi_text(imsi).text, &index))
		return NULL;
	return &ran->handsets[index];
}
