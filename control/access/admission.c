#include "control/access/admission.h"

#include <math.h>

#include "control/state.h"

#define EARTH_RADIUS_M 6371000.0
#define RADIANS_PER_DEGREE (M_PI / 180)
#define RADIANS_PER_LATITUDE_UNIT (M_PI / 2 / (1 << 23))
#define RADIANS_PER_LONGITUDE_UNIT (2 * M_PI / (1 << 24))

static bool is_in_prefix(const struct ip_address *address, const struct cell_record *record)
{
	unsigned whole = record->prefix_bits / 8;
	unsigned rest = record->prefix_bits % 8;

	return memcmp(address->octets, record->prefix.octets, whole) == 0 &&
	       (!rest ||
		(address->octets[whole] ^ record->prefix.octets[whole]) >> (8 - rest) == 0);
}

static double haversine(double angle)
{
	return sin(angle / 2) * sin(angle / 2);
}

static double distance_m(const struct cell_location *location, const struct cell_record *record)
{
	double here = location->latitude * RADIANS_PER_LATITUDE_UNIT;
	double there = record->latitude * RADIANS_PER_DEGREE;
	double east = location->longitude * RADIANS_PER_LONGITUDE_UNIT -
		      record->longitude * RADIANS_PER_DEGREE;
	double arc = haversine(here - there) + cos(here) * cos(there) * haversine(east);

	return 2 * EARTH_RADIUS_M * asin(sqrt(arc < 1 ? arc : 1));
}

static bool same_macro_cell(const struct macro_cell *a, const struct macro_cell *b)
{
	return a->geran == b->geran && a->plmn == b->plmn && a->lac == b->lac &&
	       a->cell_id == b->cell_id;
}

/* Either suffices: indoors a cell may see no satellite, and elsewhere no macro cell. */
static bool is_at_location(const struct cell_location *location, const struct cell_record *record)
{
	if (record->has_macro_cell && location->has_macro_cell &&
	    same_macro_cell(&location->macro_cell, &record->macro_cell))
		return true;
	if (record->has_position && location->has_position &&
	    distance_m(location, record) <= record->radius_m)
		return true;
	return !record->has_macro_cell && !record->has_position;
}

/* A cell that knows nothing of CSGs states neither. The gateway can close it on its behalf. */
static bool has_mode_and_csg(const struct cell *cell, const struct cell_record *record)
{
	if (!cell->has_csg && !cell->states_mode)
		return record->mode != MODE_HYBRID;
	if (cell->mode != record->mode)
		return false;
	if (!cell->has_csg)
		return !record->has_csg || cell->mode == MODE_CLOSED;
	return record->has_csg && cell->csg == record->csg;
}

static const struct refusal *compare(const struct cell *cell, const struct cell_record *record)
{
	static const struct refusal unknown = { HNBAP_UNAUTHORISED_HNB, "it has no record" };
	static const struct refusal address = { HNBAP_UNAUTHORISED_HNB,
						"its address is outside the prefix in its record" };
	static const struct refusal mode = { HNBAP_PARAMETER_MISMATCH,
					     "its access mode or CSG is not that of its record" };
	static const struct refusal location = { HNBAP_UNAUTHORISED_LOCATION,
						 "its location is not that of its record" };

	if (!record)
		return &unknown;
	if (record->has_prefix && !is_in_prefix(&cell->peer.address, record))
		return &address;
	if (!has_mode_and_csg(cell, record))
		return &mode;
	return is_at_location(&cell->location, record) ? NULL : &location;
}

const struct refusal *admission_check(const struct gateway *gateway, struct cell *cell,
				      struct bytes identity)
{
	if (gateway->runtime.settings->access.admission == ADMIT_ANY) {
		cell->has_group = cell->has_csg && cell->mode != MODE_OPEN;
		cell->group = cell->csg;
		return NULL;
	}

	const struct cell_record *record = records_find(&gateway->registry.records, identity);
	const struct refusal *refusal = compare(cell, record);

	if (refusal)
		return refusal;
	cell->mode = record->mode;
	cell->has_group = record->has_csg && record->mode != MODE_OPEN;
	cell->group = record->csg;
	return NULL;
}

bool admission_owns_address(const struct gateway *gateway, const struct cell *cell,
			    const struct ip_address *address)
{
	if (ip_equal(address, &cell->peer.address))
		return true;
	if (gateway->runtime.settings->access.admission == ADMIT_ANY)
		return false;

	const struct cell_record *record =
		records_find(&gateway->registry.records, cell_identity(cell));

	return record && record->has_prefix && is_in_prefix(address, record);
}
