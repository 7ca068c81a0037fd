#include "host/config/config.h"

#include <stdlib.h>
#include <sys/param.h>

#include "host/base/text_file.h"
#include "host/config/source.h"

#define FILE_SIZE_LIMIT (1 << 20)

/* Timeouts that are left to their defaults give way to those that are set. */
static void fit_timeouts(struct transport_config *sctp, const struct source *source)
{
	bool has_initial = source_line(source, "sctp.rto_initial");

	if (!source_line(source, "sctp.rto_min"))
		sctp->rto_min_ms =
			MIN(sctp->rto_min_ms, MIN(sctp->rto_initial_ms, sctp->rto_max_ms));
	if (!source_line(source, "sctp.rto_max"))
		sctp->rto_max_ms =
			MAX(sctp->rto_max_ms, MAX(sctp->rto_initial_ms, sctp->rto_min_ms));
	if (!has_initial)
		sctp->rto_initial_ms =
			MIN(MAX(sctp->rto_initial_ms, sctp->rto_min_ms), sctp->rto_max_ms);
}

static void size_transport(struct transport_config *sctp, const struct settings *settings,
			   const struct source *source)
{
	uint32_t cells = settings->tunables[TUNABLE_MAX_CELLS];

	sctp->kept_for_dials = MAX_LINKS;
	sctp->max_associations = cells + (settings->iurh_proxy ? cells : 0) +
				 settings->tunables[TUNABLE_SPARE_ASSOCIATIONS] + 2 * MAX_LINKS;
	if (sctp->kind == TRANSPORT_KERNEL)
		return;
	/* Iurh alone starts no workers: the default limits are for one process. */
	if (!source_line(source, "sctp.workers") &&
	    cells + 2 * MAX_LINKS > USRSCTP_MAX_ASSOCIATIONS)
		sctp->workers = transport_workers_for(sctp->max_associations);
	sctp->max_associations =
		MIN(sctp->max_associations, MAX(sctp->workers, 1) * USRSCTP_MAX_ASSOCIATIONS);
}

static void derive_realm(struct diameter_names *names)
{
	const char *dot = strchr(names->identity, '.');

	if (dot && !names->realm[0])
		memcpy(names->realm, dot + 1, strlen(dot));
}

static void derive(struct config *config, const struct source *source)
{
	struct settings *settings = &config->settings;

	settings->user_plane.anchored = strcmp(config->backend, "direct") != 0;
	for (unsigned i = 0; i < settings->core.link_count; i++) {
		settings->core.links[i].has_routing_context =
			source_line(source, phrase("core.links[%u].routing_context", i).text);
		if (!config->link_udp_ports[i])
			config->link_udp_ports[i] = config->peer_udp_port;
	}
	if (!source_line(source, "dpdk.huge_pages"))
		config->dpdk.huge_pages =
			dpdk_device_is_pci(config->dpdk.sides[PORT_ACCESS].device) ||
			dpdk_device_is_pci(config->dpdk.sides[PORT_CORE].device);
	settings->cell_broadcast =
		config->cell_broadcast.listen.port || config->cell_broadcast.connect.port;
	settings->broadband_policy.enabled = config->broadband_policy.pcrf.port;
	derive_realm(&config->broadband_policy.own_names);
	derive_realm(&config->broadband_policy.pcrf_names);
	fit_timeouts(&config->sctp, source);
	size_transport(&config->sctp, settings, source);
}

static void give_warnings(const struct config *config, const struct source *source,
			  config_warning *warn, void *context)
{
	if (source_line(source, "dpdk") && !config_uses_dpdk(config)) {
		source_fail(source, "dpdk", "has no effect without the dpdk transport or back end");
		warn(context, source->error->text);
	}
	if (config->sctp.workers && config->sctp.kind == TRANSPORT_KERNEL) {
		source_fail(source, "sctp.workers", "has no effect with the kernel transport");
		warn(context, source->error->text);
	}
	if (config->settings.core.link_count == 0) {
		source_fail(source, "core.links", "there is none, so the core cannot be reached");
		warn(context, source->error->text);
	}
	if (config->settings.tunables[TUNABLE_MAX_CELLS] > config->sctp.max_associations) {
		source_fail(source, "limits.cells",
			    "this transport holds only %u associations: raise sctp.workers",
			    config->sctp.max_associations);
		warn(context, source->error->text);
	}
}

bool config_parse(struct config *config, const char *path, const char *text, config_warning *warn,
		  void *context, struct error *error)
{
	struct source source = { .file = path, .error = error };

	config_init(config);

	bool loaded = config_read(config, text, &source);

	if (loaded) {
		derive(config, &source);
		loaded = config_check(config, &source);
	}
	if (loaded && warn)
		give_warnings(config, &source, warn, context);
	free(source.places);
	return loaded;
}

char *config_read_file(const char *path, struct error *error)
{
	return text_file_read(path, NULL, FILE_SIZE_LIMIT, error);
}

bool config_load(struct config *config, const char *path, config_warning *warn, void *context,
		 struct error *error)
{
	char *text = config_read_file(path, error);
	bool loaded = text && config_parse(config, path, text, warn, context, error);

	free(text);
	return loaded;
}
