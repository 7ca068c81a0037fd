/* What the kernel says about the ports. */
#include <ifaddrs.h>
#include <libmnl/libmnl.h>
#include <linux/genetlink.h>
#include <netinet/in.h>
#include <stdalign.h>
#include <string.h>

#include "drivers/xdp/xdp.h"

/* The generic netlink family "netdev" of Linux 6.3, which is newer than the headers. */
enum {
	NETDEV_GET_DEVICE = 1,
	NETDEV_ATTRIBUTE_INTERFACE = 1,
	NETDEV_ATTRIBUTE_XDP_FEATURES = 3,
	NETDEV_FEATURE_XDP_TRANSMIT = 1 << 2,
};

static struct ip_address address_of(const struct sockaddr *any)
{
	if (any && any->sa_family == AF_INET)
		return ip_from_v4(&((const struct sockaddr_in *)(const void *)any)->sin_addr);
	if (any && any->sa_family == AF_INET6)
		return ip_from_v6(&((const struct sockaddr_in6 *)(const void *)any)->sin6_addr);
	return (struct ip_address){ 0 };
}

static void place_address(struct xdp_settings *settings, struct ip_address address,
			  enum port_side side)
{
	for (uint32_t i = 0; i < settings->plan.address_count; i++) {
		if (ip_equal(&address, &settings->plan.addresses[i]))
			settings->address_interfaces[i] = settings->ports[side].interface;
	}
}

void xdp_place_addresses(struct xdp *xdp)
{
	struct ifaddrs *list;

	if (getifaddrs(&list) != 0)
		return;
	for (const struct ifaddrs *item = list; item; item = item->ifa_next) {
		for (enum port_side side = 0; side < PORT_COUNT; side++) {
			if (xdp->port_names[side] && !strcmp(item->ifa_name, xdp->port_names[side]))
				place_address(xdp->settings, address_of(item->ifa_addr), side);
		}
	}
	freeifaddrs(list);
}

struct question {
	uint16_t family;
	uint8_t command;
	uint16_t key_type;
	const void *key;
	size_t key_size;
	uint16_t answer_type;
	void *answer;
	size_t answer_size;
};

static bool ask(struct mnl_socket *socket, const struct question *question)
{
	alignas(struct nlmsghdr) char buffer[4096];
	struct nlmsghdr *message = mnl_nlmsg_put_header(buffer);
	struct genlmsghdr *header = mnl_nlmsg_put_extra_header(message, sizeof(*header));
	const struct nlattr *attribute;

	message->nlmsg_type = question->family;
	message->nlmsg_flags = NLM_F_REQUEST;
	header->cmd = question->command;
	header->version = 1;
	mnl_attr_put(message, question->key_type, question->key_size, question->key);
	if (mnl_socket_sendto(socket, message, message->nlmsg_len) < 0 ||
	    mnl_socket_recvfrom(socket, buffer, sizeof(buffer)) < 0 ||
	    message->nlmsg_type != question->family)
		return false;
	mnl_attr_for_each(attribute, message, sizeof(*header))
	{
		if (mnl_attr_get_type(attribute) == question->answer_type &&
		    mnl_attr_get_payload_len(attribute) == question->answer_size) {
			memcpy(question->answer, mnl_attr_get_payload(attribute),
			       question->answer_size);
			return true;
		}
	}
	return false;
}

bool interface_takes_xdp_frames(uint32_t interface)
{
	struct mnl_socket *socket = mnl_socket_open2(NETLINK_GENERIC, SOCK_NONBLOCK | SOCK_CLOEXEC);
	uint64_t features = NETDEV_FEATURE_XDP_TRANSMIT;
	struct question device = {
		.command = NETDEV_GET_DEVICE,
		.key_type = NETDEV_ATTRIBUTE_INTERFACE,
		.key = &interface,
		.key_size = sizeof(interface),
		.answer_type = NETDEV_ATTRIBUTE_XDP_FEATURES,
		.answer = &features,
		.answer_size = sizeof(features),
	};
	struct question family = {
		.family = GENL_ID_CTRL,
		.command = CTRL_CMD_GETFAMILY,
		.key_type = CTRL_ATTR_FAMILY_NAME,
		.key = "netdev",
		.key_size = sizeof("netdev"),
		.answer_type = CTRL_ATTR_FAMILY_ID,
		.answer = &device.family,
		.answer_size = sizeof(device.family),
	};

	if (!socket)
		return true;
	if (ask(socket, &family))
		ask(socket, &device);
	mnl_socket_close(socket);
	return features & NETDEV_FEATURE_XDP_TRANSMIT;
}
