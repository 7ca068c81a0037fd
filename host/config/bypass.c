/* Which transports and back ends go together, and what kernel bypass is told. */
#include "host/base/sockets.h"
#include "host/config/source.h"

static const char *const side_names[PORT_COUNT] = { "access", "core" };

static bool backend_is(const struct config *config, const char *name)
{
	return strcmp(config->backend, name) == 0;
}

bool config_uses_dpdk(const struct config *config)
{
	return config->sctp.kind == TRANSPORT_DPDK || backend_is(config, "dpdk");
}

static bool bypasses(const struct config *config)
{
	return config->sctp.kind == TRANSPORT_AF_XDP || config_uses_dpdk(config);
}

static const char *interface_of(const struct config *config, enum port_side side)
{
	const char *name = side == PORT_ACCESS ? config->access_interface : config->core_interface;

	return name[0] ? name : NULL;
}

static const struct address_list *addresses_of(const struct config *config, enum port_side side)
{
	return side == PORT_ACCESS ? &config->settings.access.addresses
				   : &config->settings.core.addresses;
}

/* Why the transport and the back end cannot share an interface; NULL if they can. */
static const char *conflict(const struct config *config)
{
	if (backend_is(config, "fpga") || backend_is(config, "fpga-sim"))
		return "raw, udp or kernel: the card has the ports";
	if (backend_is(config, "dpdk") && config->sctp.kind == TRANSPORT_AF_XDP)
		return "dpdk, raw or kernel: DPDK has the ports";
	if (backend_is(config, "dpdk") && config->sctp.kind == TRANSPORT_UDP)
		return "dpdk, raw or kernel: DPDK takes every fragment of UDP";
	return NULL;
}

static bool check_port(const struct config *config, const struct source *source,
		       enum port_side side)
{
	struct phrase device = phrase("dpdk.%s.device", side_names[side]);

	if (!config_uses_dpdk(config) || !config->dpdk.sides[side].device[0])
		return interface_of(config, side) ||
		       source_fail(source, phrase("%s.interface", side_names[side]).text,
				   "missing; expected an interface name for kernel bypass%s%s",
				   config_uses_dpdk(config) ? ", or " : "",
				   config_uses_dpdk(config) ? device.text : "");
	if (config->sctp.kind != TRANSPORT_DPDK)
		return source_fail(source, device.text,
				   "expected only with the dpdk transport: %s needs the kernel's "
				   "interface, and DPDK takes this device whole",
				   transport_names[config->sctp.kind]);
	return backend_is(config, "dpdk") || backend_is(config, "direct") ||
	       source_fail(source, device.text,
			   "expected only with the dpdk or direct back end: %s needs the kernel's "
			   "interface, and DPDK takes this device whole",
			   config->backend);
}

static bool check_gateways(const struct config *config, const struct source *source,
			   enum port_side side)
{
	const struct dpdk_side *wanted = &config->dpdk.sides[side];

	for (unsigned i = 0; i < wanted->gateway_count; i++) {
		const struct ip_address *gateway = &wanted->gateways[i];
		struct phrase path = phrase("dpdk.%s.gateways[%u]", side_names[side], i);

		if (i > 0 && ip_is_v4(gateway) == ip_is_v4(&wanted->gateways[0]))
			return source_fail(source, path.text,
					   "expected at most one for each IP version");
		if (!address_list_has_version(addresses_of(config, side), gateway))
			return source_fail(
				source, path.text,
				"expected an address of an IP version that %s.addresses has",
				side_names[side]);
		if (address_list_has(addresses_of(config, side), gateway))
			return source_fail(source, path.text,
					   "expected a router's address, not one of %s.addresses",
					   side_names[side]);
	}
	return true;
}

/* DPDK sends from an address by the side that has it. */
static bool check_addresses(const struct config *config, const struct source *source)
{
	const struct dpdk_side *access = &config->dpdk.sides[PORT_ACCESS];
	const struct dpdk_side *core = &config->dpdk.sides[PORT_CORE];
	const struct address_list *addresses = addresses_of(config, PORT_CORE);

	if (strcmp(access->device[0] ? access->device : config->access_interface,
		   core->device[0] ? core->device : config->core_interface) == 0 &&
	    access->vlan == core->vlan)
		return true;
	for (unsigned i = 0; i < addresses->count; i++) {
		if (address_list_has(addresses_of(config, PORT_ACCESS), &addresses->items[i]))
			return source_fail(source, phrase("core.addresses[%u]", i).text,
					   "expected an address that is not in access.addresses, "
					   "since under DPDK the sides are on different links");
	}
	return true;
}

bool config_check_bypass(const struct config *config, const struct source *source)
{
	if (!bypasses(config))
		return true;
	if (conflict(config))
		return source_fail(
			source, "transport", "%s does not go with the %s back end; expected %s",
			transport_names[config->sctp.kind], config->backend, conflict(config));
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		if (!check_port(config, source, side) ||
		    (config_uses_dpdk(config) && !check_gateways(config, source, side)))
			return false;
	}
	return !config_uses_dpdk(config) || check_addresses(config, source);
}

bool config_wants_bypass(const struct config *config, struct bypass_config *bypass)
{
	*bypass = (struct bypass_config){
		.signalling = config->sctp.kind == TRANSPORT_DPDK     ? SIGNALLING_BY_DPDK
			      : config->sctp.kind == TRANSPORT_AF_XDP ? SIGNALLING_BY_AF_XDP
								      : SIGNALLING_BY_KERNEL,
		.dpdk_user_plane = backend_is(config, "dpdk"),
		.interfaces = { interface_of(config, PORT_ACCESS),
				interface_of(config, PORT_CORE) },
		.plan = settings_leg_plan(&config->settings),
		.dpdk = config->dpdk,
	};
	for (uint32_t i = 0; i < bypass->plan.address_count; i++)
		bypass->address_sides[i] = address_list_has(addresses_of(config, PORT_ACCESS),
							    &bypass->plan.addresses[i])
						   ? PORT_ACCESS
						   : PORT_CORE;
	return bypasses(config);
}
