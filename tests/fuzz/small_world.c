#include "tests/fuzz/small_world.h"

#include "tests/fuzz/input.h"

#define STEPS_TO_CALLS 4

/* No socket is opened for any of these addresses. */
const char small_world_file[] =
	"rnc_id: 23\n"
	"plmn: 001-01\n"
	"shared_plmns: [001-02]\n"
	"access: {addresses: [198.18.0.1]}\n"
	"core:\n"
	"  addresses: [198.19.0.1]\n"
	"  point_code: 100\n"
	"  links:\n"
	"    - {name: a, addresses: [198.19.0.2], routing_context: 1}\n"
	"    - {name: b, addresses: [198.19.0.3], routing_context: 1}\n"
	"    - {name: listening, role: listen}\n"
	"    - {name: registering, addresses: [198.19.0.5]}\n"
	"  msc: [{name: msc0, point_code: 1, nri: 0-511}, {name: msc1, point_code: 2}]\n"
	"  sgsn: [{name: sgsn0, point_code: 3}, {name: sgsn1, point_code: 4, plmns: 001-02}]\n"
	"  rnc: {name: rnc, point_code: 5, rnc_id: 7}\n"
	"  sas: {name: sas, point_code: 6}\n"
	"user_plane: {backend: direct, first_port: 4000, last_port: 4015}\n"
	"iurh: {proxy: true}\n"
	"mobility: {hide_relocation: true}\n"
	"cell_broadcast: {listen: '198.19.0.1:3452', broadcast_lac: 9}\n"
	"broadband_policy: {pcrf: '198.19.0.4:3868', identity: a.example, pcrf_identity: "
	"b.example}\n"
	"timers: {reset_guard: 0}\n"
	"limits: {cells: 4, spare_associations: 2, ues: 12, connections: 12, tunnels: 7, pagings: "
	"4,\n"
	"  relocations: 4, iurh_connections: 4, iupc_iur_connections: 4, broadcast_requests: 2,\n"
	"  emergency_reserve: 1, held_kilobytes: 64, ss7_buffer_kb: 64}\n";

struct outsiders outsiders;

static void send_to_centre(void *context, unsigned centre, struct bytes message)
{
	(void)context, (void)centre;
	touch(message);
}

static void close_centre(void *context, unsigned centre)
{
	(void)context, (void)centre;
	outsiders.centre_is_up = false;
}

static void ask_pcrf(void *context, const struct pcrf_request *request)
{
	(void)context;
	outsiders.pcrf_request = *request;
}

static void configure(struct config *config)
{
	static struct config parsed;
	struct error error;

	if (!parsed.settings.rnc_id)
		require(config_parse(&parsed, "small", small_world_file, NULL, NULL, &error),
			error.text);
	*config = parsed;
	/* The world has a back end of its own. With "direct", no command can start a real one. */
	config->settings.user_plane.anchored = true;
}

struct world *small_world_new(struct config *config)
{
	configure(config);
	outsiders = (struct outsiders){ 0 };

	struct world *world = world_new(&(struct world_plan){
		.seed = 1,
		.cell_count = SMALL_WORLD_CELLS,
		.settings = &config->settings,
		.more_ports = { .send_to_centre = send_to_centre,
				.close_centre = close_centre,
				.ask_pcrf = ask_pcrf },
	});

	world->calm = true;
	world_settle(world, SECONDS(3));
	for (unsigned i = 0; i < STEPS_TO_CALLS * SMALL_WORLD_CELLS; i++) {
		cell_proceeds(world, i % SMALL_WORLD_CELLS);
		world_quieten(world);
	}
	world->calm = false;
	require(world->gateway->user_plane.bearers.live >= 2, "the world starts with calls");
	return world;
}
