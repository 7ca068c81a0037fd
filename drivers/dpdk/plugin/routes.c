#include "drivers/dpdk/plugin/routes.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>

#define ROUTES_MAX 256 /* on one side */
#define BUFFER_SIZE 32768
#define IP_V4_PREFIX_BITS (8 * IP_V4_OFFSET)

struct route {
	struct ip_address prefix;
	struct ip_address gateway; /* not set: on the link */
	uint32_t bits;		   /* of the prefix in its mapped form */
	uint32_t metric;
};

struct route_table {
	uint32_t count;
	struct route routes[ROUTES_MAX];
};

struct routes {
	struct mnl_socket *changes;
	struct route_table sides[PORT_COUNT];
};

static bool covers(const struct route *route, const struct ip_address *address)
{
	unsigned whole = route->bits / 8, rest = route->bits % 8;

	return ip_is_v4(&route->prefix) == ip_is_v4(address) &&
	       memcmp(&route->prefix, address, whole) == 0 &&
	       (rest == 0 ||
		(route->prefix.octets[whole] ^ address->octets[whole]) >> (8 - rest) == 0);
}

const struct ip_address *routes_next_hop(const struct dpdk *dpdk, uint8_t local_address,
					 const struct ip_address *destination)
{
	const struct route_table *table =
		&dpdk->routes->sides[dpdk->config.address_sides[local_address]];
	const struct route *best = NULL;

	for (const struct route *route = table->routes; route < table->routes + table->count;
	     route++) {
		if (covers(route, destination) &&
		    (!best || route->bits > best->bits ||
		     (route->bits == best->bits && route->metric < best->metric)))
			best = route;
	}
	return best && ip_is_set(&best->gateway) ? &best->gateway : destination;
}

static void add(struct route_table *table, struct route route)
{
	if (table->count < ROUTES_MAX)
		table->routes[table->count++] = route;
}

static struct route default_route(bool v4)
{
	return (struct route){ .prefix.words[2] = v4 ? IP_V4_MARK : 0,
			       .bits = v4 ? IP_V4_PREFIX_BITS : 0 };
}

static void add_configured(const struct dpdk *dpdk, enum port_side side, struct route_table *table)
{
	const struct bypass_config *config = &dpdk->config;
	const struct dpdk_side *wanted = &config->dpdk.sides[side];

	add(table, (struct route){ .prefix.octets = { 0xfe, 0x80 }, .bits = 10 });
	for (unsigned i = 0; i < wanted->gateway_count; i++) {
		struct route route = default_route(ip_is_v4(&wanted->gateways[i]));

		route.gateway = wanted->gateways[i];
		add(table, route);
	}
	for (uint32_t i = 0; i < config->plan.address_count; i++) {
		const struct dpdk_side *owner = &config->dpdk.sides[config->address_sides[i]];
		const struct ip_address *own = &config->plan.addresses[i];

		if (dpdk->address_links[i] == dpdk->side_links[side])
			add(table, (struct route){
					   .prefix = *own,
					   .bits = ip_is_v4(own) ? IP_V4_PREFIX_BITS +
									   owner->ipv4_prefix_length
								 : owner->ipv6_prefix_length });
	}
}

/* The interface whose routes the side follows; 0 if there is none. */
static uint32_t followed_interface(const struct dpdk *dpdk, enum port_side side)
{
	const struct dpdk_side *wanted = &dpdk->config.dpdk.sides[side];

	return wanted->gateway_count || wanted->vlan
		       ? 0
		       : dpdk->ports[dpdk->links[side].port].interface;
}

static struct ip_address address_in(const struct nlattr *attribute, bool v4)
{
	return (v4 ? ip_from_v4 : ip_from_v6)(mnl_attr_get_payload(attribute));
}

static int add_kernels(const struct nlmsghdr *message, void *context)
{
	struct dpdk *dpdk = context;
	const struct rtmsg *header = mnl_nlmsg_get_payload(message);
	bool v4 = header->rtm_family == AF_INET;
	struct route route = default_route(v4);
	const struct nlattr *attribute;
	uint32_t interface = 0;

	if ((!v4 && header->rtm_family != AF_INET6) || header->rtm_table != RT_TABLE_MAIN ||
	    header->rtm_type != RTN_UNICAST || header->rtm_flags & RTM_F_CLONED)
		return MNL_CB_OK;
	route.bits += header->rtm_dst_len;
	mnl_attr_for_each(attribute, message, sizeof(*header))
	{
		uint16_t type = mnl_attr_get_type(attribute);

		if (type == RTA_DST)
			route.prefix = address_in(attribute, v4);
		else if (type == RTA_GATEWAY)
			route.gateway = address_in(attribute, v4);
		else if (type == RTA_PRIORITY)
			route.metric = mnl_attr_get_u32(attribute);
		else if (type == RTA_OIF)
			interface = mnl_attr_get_u32(attribute);
	}
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		if (interface && interface == followed_interface(dpdk, side))
			add(&dpdk->routes->sides[side], route);
	}
	return MNL_CB_OK;
}

static bool read_kernels(struct dpdk *dpdk)
{
	_Alignas(struct nlmsghdr) char buffer[BUFFER_SIZE];
	struct mnl_socket *socket = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	struct nlmsghdr *request = mnl_nlmsg_put_header(buffer);
	int result = MNL_CB_ERROR;

	if (!socket)
		return false;
	request->nlmsg_type = RTM_GETROUTE;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
	mnl_nlmsg_put_extra_header(request, sizeof(struct rtmsg));
	if (mnl_socket_sendto(socket, request, request->nlmsg_len) > 0) {
		do {
			ssize_t size = mnl_socket_recvfrom(socket, buffer, sizeof(buffer));

			result = size < 0 ? MNL_CB_ERROR
					  : mnl_cb_run(buffer, size, 0, 0, add_kernels, dpdk);
		} while (result == MNL_CB_OK);
	}
	mnl_socket_close(socket);
	return result == MNL_CB_STOP;
}

static bool fill(struct dpdk *dpdk)
{
	memset(dpdk->routes->sides, 0, sizeof(dpdk->routes->sides));
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		if (!followed_interface(dpdk, side))
			add_configured(dpdk, side, &dpdk->routes->sides[side]);
	}
	return (!followed_interface(dpdk, PORT_ACCESS) && !followed_interface(dpdk, PORT_CORE)) ||
	       read_kernels(dpdk);
}

bool routes_open(struct dpdk *dpdk)
{
	dpdk->routes = calloc(1, sizeof(*dpdk->routes));
	if (!dpdk->routes)
		return false;

	struct mnl_socket *changes = mnl_socket_open2(NETLINK_ROUTE, SOCK_NONBLOCK | SOCK_CLOEXEC);

	dpdk->routes->changes = changes;
	return changes &&
	       mnl_socket_bind(changes, RTMGRP_LINK | RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE,
			       MNL_SOCKET_AUTOPID) == 0 &&
	       fill(dpdk);
}

void routes_close(struct dpdk *dpdk)
{
	if (dpdk->routes && dpdk->routes->changes)
		mnl_socket_close(dpdk->routes->changes);
	free(dpdk->routes);
}

int routes_fd(const struct dpdk *dpdk)
{
	return mnl_socket_get_fd(dpdk->routes->changes);
}

bool routes_read_changes(struct dpdk *dpdk)
{
	struct routes before = *dpdk->routes;

	/* What has changed doesn't matter, since all is read again. */
	while (recv(routes_fd(dpdk), NULL, 0, 0) >= 0 || errno == ENOBUFS)
		continue;
	if (!fill(dpdk))
		*dpdk->routes = before;
	return memcmp(before.sides, dpdk->routes->sides, sizeof(before.sides)) != 0;
}
