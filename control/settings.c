#include "control/settings.h"

void settings_init(struct settings *settings)
{
	memset(settings, 0, sizeof(*settings));
	settings->access.address_form = ADDRESS_NSAP;
	for (unsigned domain = 0; domain < DOMAIN_COUNT; domain++)
		settings->core.pools[domain].nri_bits = NRI_MAX_BITS;
	settings->user_plane.anchored = true;
	/* Above the well-known services, and below the ports that Linux hands out by itself. */
	settings->user_plane.first_port = 10000;
	settings->user_plane.last_port = 32767;
	for (unsigned i = 0; i < TUNABLE_COUNT; i++)
		settings->tunables[i] = tunable_table[i].initial;
}

void node_settings_init(struct node_settings *node, enum cn_domain domain)
{
	*node = (struct node_settings){
		.max_connect_data = 128,
		/* TS 25.414 asks for an NSAP on Iu-CS; some SGSNs refuse one. */
		.address_form = domain == DOMAIN_CS ? ADDRESS_NSAP : ADDRESS_RAW,
		.weight = 1,
	};
}

static void plan_addresses(struct leg_plan *plan, const struct address_list *addresses)
{
	for (unsigned i = 0; i < addresses->count; i++) {
		unsigned at = 0;

		while (at < plan->address_count &&
		       !ip_equal(&plan->addresses[at], &addresses->items[i]))
			at++;
		if (at == plan->address_count)
			plan->addresses[plan->address_count++] = addresses->items[i];
	}
}

struct leg_plan settings_leg_plan(const struct settings *settings)
{
	unsigned first_port = (settings->user_plane.first_port + 1U) & ~1U;
	struct leg_plan plan = {
		.tunnel_legs = 4,
		.first_port = first_port,
		.port_pairs = (settings->user_plane.last_port + 1U - first_port) / 2,
		.mux_port = settings->user_plane.mux_port,
	};

	/* Two legs a tunnel. The first and the last leg stay unused, as in any pool. */
	while (plan.tunnel_legs < 2 * settings->tunables[TUNABLE_MAX_TUNNELS] + 2)
		plan.tunnel_legs *= 2;
	plan_addresses(&plan, &settings->access.addresses);
	plan_addresses(&plan, &settings->core.addresses);
	return plan;
}
