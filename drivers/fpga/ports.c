#include "drivers/fpga/ports.h"

#include <errno.h>
#include <fcntl.h>
#include <ifaddrs.h>
#include <linux/if_tun.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

const char *fpga_port_name(const struct driver_config *config, enum port_side port)
{
	const char *access = config->access_interface;
	const char *core = config->core_interface;

	if (port == PORT_ACCESS)
		return access;
	return core && access && strcmp(core, access) == 0 ? NULL : core;
}

static bool interface_has(const struct ifaddrs *list, const char *name,
			  const struct ip_address *address)
{
	for (; name && list; list = list->ifa_next) {
		const struct sockaddr_in *own = (const void *)list->ifa_addr;

		if (own && own->sin_family == AF_INET &&
		    own->sin_addr.s_addr == address->words[3] && strcmp(list->ifa_name, name) == 0)
			return true;
	}
	return false;
}

uint32_t fpga_address_ports(const struct driver_config *config)
{
	struct ifaddrs *list;
	uint32_t served = 0;

	if (getifaddrs(&list) != 0)
		return 0;
	for (uint32_t i = 0; i < config->plan.address_count; i++) {
		const struct ip_address *address = &config->plan.addresses[i];

		if (!ip_is_v4(address))
			continue;
		if (!interface_has(list, fpga_port_name(config, PORT_CORE), address))
			served |= 1U << i;
		if (!interface_has(list, fpga_port_name(config, PORT_ACCESS), address))
			served |= 1U << (LEG_MAX_LOCAL_ADDRESSES + i);
	}
	freeifaddrs(list);
	return served;
}

int fpga_open_tap(char name[IFNAMSIZ])
{
	struct ifreq request = { .ifr_flags = IFF_TAP | IFF_NO_PI };
	int tap = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);

	if (tap < 0)
		return -1;
	memcpy(request.ifr_name, name, IFNAMSIZ);
	if (ioctl(tap, TUNSETIFF, &request) == 0) {
		memcpy(name, request.ifr_name, IFNAMSIZ);
		return tap;
	}

	int cause = errno;

	close(tap);
	errno = cause;
	return -1;
}
