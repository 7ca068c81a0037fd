/* Addresses, routes and interfaces, for `doctor`. */
#include <bpf/libbpf.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "control/base/text.h"
#include "host/base/sockets.h"
#include "host/cli/host_checks.h"
#include "host/config/key.h"

#define ETHERNET_MTU 1500
#define GTPU_OVERHEAD 44  /* IPv4, UDP, and a header with its options */
#define ONE_PAGE_MTU 3498 /* above it, most drivers refuse XDP */

/* Drivers known to run XDP natively. The start of a name will do. */
static const char *const xdp_drivers[] = {
	"atlantic", "bnxt_en", "ena",	 "fsl_", "gve",	 "hv_netvsc",  "i40e",	  "ice",
	"igb",	    "igc",     "ixgbe",	 "mana", "mlx",	 "mvne",       "mvpp2",	  "nfp",
	"qede",	    "sfc",     "stmmac", "tun",	 "veth", "virtio_net", "vmxnet3",
};

static bool is_local(const struct ip_address *address)
{
	union socket_address local;
	socklen_t size = socket_address_from(&local, address, 0);
	int fd = socket(local.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	bool binds = fd >= 0 && bind(fd, &local.any, size) == 0;

	if (fd >= 0)
		close(fd);
	return binds;
}

static void check_addresses(struct examination *examination, const struct address_list *addresses,
			    const char *side, const char *interface)
{
	for (unsigned i = 0; i < addresses->count; i++) {
		struct short_text address = ip_text(&addresses->items[i]);
		bool is_ours = is_local(&addresses->items[i]);

		find(examination, "address", is_ours ? FINDING_OK : FINDING_FAULT,
		     phrase("'ip address add %s/LENGTH dev %s', or change %s.addresses",
			    address.text, interface[0] ? interface : "INTERFACE", side)
			     .text,
		     "%s is %s host's", address.text, is_ours ? "this" : "not this");
	}
}

static void check_routes(struct examination *examination)
{
	const struct settings *settings = &examination->config->settings;
	struct ip_address source;

	for (unsigned i = 0; i < settings->core.link_count; i++) {
		const struct link_settings *link = &settings->core.links[i];

		for (unsigned j = 0; j < link->addresses.count; j++) {
			bool has_route = socket_source_for(&link->addresses.items[j], &source);

			find(examination, "route", has_route ? FINDING_OK : FINDING_FAULT,
			     "add one with 'ip route add'", "link %s has %s route to %s",
			     link->name, has_route ? "a" : "no",
			     ip_text(&link->addresses.items[j]).text);
		}
	}
}

static bool ask_interface(const char *name, unsigned long question, struct ifreq *request)
{
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	snprintf(request->ifr_name, sizeof(request->ifr_name), "%s", name);

	bool answered = fd >= 0 && ioctl(fd, question, request) == 0;

	if (fd >= 0)
		close(fd);
	return answered;
}

static void check_mtu(struct examination *examination, const char *name, int mtu, bool uses_xdp)
{
	if (uses_xdp && mtu > ONE_PAGE_MTU)
		find(examination, "MTU", FINDING_WARNING,
		     phrase("'ip link set %s mtu %d' if XDP does not attach", name, ONE_PAGE_MTU)
			     .text,
		     "%s has %d, more than many drivers allow with XDP", name, mtu);
	else if (mtu < ETHERNET_MTU)
		find(examination, "MTU", FINDING_WARNING,
		     phrase("'ip link set %s mtu %d', if the network allows", name, ETHERNET_MTU)
			     .text,
		     "%s has %d, so subscribers' packets above %d travel in fragments, by the slow "
		     "path",
		     name, mtu, mtu - GTPU_OVERHEAD);
	else
		find(examination, "MTU", FINDING_OK, NULL,
		     "%s has %d, which carries subscribers' packets of %d whole", name, mtu,
		     mtu - GTPU_OVERHEAD);
}

static bool runs_xdp(const char *driver)
{
	for (size_t i = 0; i < ARRAY_SIZE(xdp_drivers); i++) {
		if (strncmp(driver, xdp_drivers[i], strlen(xdp_drivers[i])) == 0)
			return true;
	}
	return false;
}

static void check_xdp(struct examination *examination, const char *name)
{
	struct ethtool_drvinfo info = { .cmd = ETHTOOL_GDRVINFO, .driver = "no" };
	LIBBPF_OPTS(bpf_xdp_query_opts, attached);

	ask_interface(name, SIOCETHTOOL, &(struct ifreq){ .ifr_data = (void *)&info });
	bpf_xdp_query((int)if_nametoindex(name), 0, &attached);
	if ((attached.drv_prog_id || attached.skb_prog_id) && !examination->is_running)
		find(examination, "XDP mode", FINDING_FAULT,
		     phrase("stop what attached it, or 'ip link set %s xdp off'", name).text,
		     "%s has another XDP program", name);
	else if (attached.drv_prog_id || runs_xdp(info.driver))
		find(examination, "XDP mode", FINDING_OK, NULL, "%s (%s) runs XDP natively%s", name,
		     info.driver,
		     strcmp(info.driver, "veth")
			     ? ""
			     : "; its other end needs 'ethtool -K PEER gro on'");
	else
		find(examination, "XDP mode", FINDING_WARNING,
		     "name the physical port, if this is a VLAN or bridge; else use the software "
		     "back end",
		     "%s (%s driver) is not known to run XDP natively", name, info.driver);
}

static void check_interface(struct examination *examination, const char *side, const char *name)
{
	bool uses_xdp =
		examination_uses(examination, "xdp") || examination_uses(examination, "af_xdp");
	bool is_needed = uses_xdp || !(examination_uses(examination, "software") ||
				       examination_uses(examination, "direct"));
	enum finding failure = is_needed ? FINDING_FAULT : FINDING_WARNING;
	struct ifreq request = { 0 };

	if (!ask_interface(name, SIOCGIFFLAGS, &request)) {
		find(examination, "interface", failure,
		     phrase("set %s.interface to one of 'ip link'", side).text, "there is no %s",
		     name);
		return;
	}

	bool is_up = request.ifr_flags & IFF_RUNNING;

	find(examination, "interface", is_up ? FINDING_OK : failure,
	     phrase("'ip link set %s up', and look to its cable", name).text, "%s is %s", name,
	     is_up ? "up" : "down");
	if (ask_interface(name, SIOCGIFMTU, &request))
		check_mtu(examination, name, request.ifr_mtu, uses_xdp);
	if (uses_xdp)
		check_xdp(examination, name);
}

void examine_network(struct examination *examination)
{
	const struct config *config = examination->config;

	/* Under DPDK, the kernel need not know the addresses. */
	if (strcmp(transport_names[config->sctp.kind], "dpdk") != 0 ||
	    strcmp(config->backend, "dpdk") != 0) {
		check_addresses(examination, &config->settings.access.addresses, "access",
				config->access_interface);
		check_addresses(examination, &config->settings.core.addresses, "core",
				config->core_interface);
		check_routes(examination);
	}
	if (config->access_interface[0])
		check_interface(examination, "access", config->access_interface);
	if (config->core_interface[0] &&
	    strcmp(config->core_interface, config->access_interface) != 0)
		check_interface(examination, "core", config->core_interface);
}
