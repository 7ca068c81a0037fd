#include "drivers/route/kernel.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/if_link.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <stdalign.h>
#include <string.h>

#include "drivers/core/address_hash.h"

#define BUFFER_SIZE 16384
#define ATTRIBUTE_TYPES 32 /* every type that is read here is below it */
#define CHANGES_PER_READ 256
#define NEIGHBOUR_USABLE \
	(NUD_PERMANENT | NUD_NOARP | NUD_REACHABLE | NUD_STALE | NUD_DELAY | NUD_PROBE)

/* A request, and then its reply. */
struct exchange {
	alignas(struct nlmsghdr) char buffer[BUFFER_SIZE];
};

struct attributes {
	const struct nlattr *by_type[ATTRIBUTE_TYPES];
};

static int keep_attribute(const struct nlattr *attribute, void *context)
{
	struct attributes *attributes = context;

	if (mnl_attr_get_type(attribute) < ATTRIBUTE_TYPES)
		attributes->by_type[mnl_attr_get_type(attribute)] = attribute;
	return MNL_CB_OK;
}

static struct attributes attributes_of(const struct nlmsghdr *message, size_t header_size)
{
	struct attributes attributes = { 0 };

	mnl_attr_parse(message, header_size, keep_attribute, &attributes);
	return attributes;
}

static struct attributes nested_in(const struct nlattr *nest)
{
	struct attributes attributes = { 0 };

	if (nest)
		mnl_attr_parse_nested(nest, keep_attribute, &attributes);
	return attributes;
}

static uint32_t number_in(const struct nlattr *attribute)
{
	return attribute ? mnl_attr_get_u32(attribute) : 0;
}

static bool read_mac(const struct nlattr *attribute, uint8_t mac[MAC_SIZE])
{
	if (!attribute || mnl_attr_get_payload_len(attribute) != MAC_SIZE)
		return false;
	memcpy(mac, mnl_attr_get_payload(attribute), MAC_SIZE);
	return true;
}

/* The address follows `skip` octets. Not set if it is of neither family. */
static struct ip_address address_in(const struct nlattr *attribute, size_t skip)
{
	const uint8_t *octets = (const uint8_t *)mnl_attr_get_payload(attribute) + skip;
	size_t size = mnl_attr_get_payload_len(attribute) - skip;

	if (size == 4)
		return ip_from_v4(octets);
	return size == 16 ? ip_from_v6(octets) : (struct ip_address){ 0 };
}

static uint8_t family_of(const struct ip_address *address)
{
	return ip_is_v4(address) ? AF_INET : AF_INET6;
}

static void put_address(struct nlmsghdr *request, uint16_t type, const struct ip_address *address)
{
	size_t skip = ip_is_v4(address) ? IP_V4_OFFSET : 0;

	mnl_attr_put(request, type, sizeof(address->octets) - skip, address->octets + skip);
}

static struct nlmsghdr *begin(struct exchange *exchange, uint16_t type, const void *header,
			      size_t header_size)
{
	struct nlmsghdr *request = mnl_nlmsg_put_header(exchange->buffer);

	request->nlmsg_type = type;
	request->nlmsg_flags = NLM_F_REQUEST;
	memcpy(mnl_nlmsg_put_extra_header(request, header_size), header, header_size);
	return request;
}

/* The kernel has answered by the time the request is sent. NULL if with an error. */
static const struct nlmsghdr *ask(struct kernel_routes *routes, struct exchange *exchange)
{
	struct nlmsghdr *message = (void *)exchange->buffer;
	ssize_t size;

	message->nlmsg_seq = ++routes->sequence;
	if (mnl_socket_sendto(routes->queries, message, message->nlmsg_len) < 0)
		return NULL;
	do {
		size = mnl_socket_recvfrom(routes->queries, exchange->buffer, BUFFER_SIZE);
		if (size < 0 || !mnl_nlmsg_ok(message, size))
			return NULL;
	} while (message->nlmsg_seq != routes->sequence);
	return message->nlmsg_type == NLMSG_ERROR ? NULL : message;
}

struct route {
	uint32_t interface;
	uint32_t mtu; /* 0: the link's */
	struct ip_address neighbour;
};

static bool find_route(struct kernel_routes *routes, const struct ip_address *source,
		       const struct ip_address *destination, struct route *route)
{
	uint8_t bits = ip_is_v4(destination) ? 32 : 128;
	struct rtmsg header = { .rtm_family = family_of(destination),
				.rtm_dst_len = bits,
				.rtm_src_len = bits };
	struct exchange exchange;
	struct nlmsghdr *request = begin(&exchange, RTM_GETROUTE, &header, sizeof(header));

	put_address(request, RTA_DST, destination);
	put_address(request, RTA_SRC, source);

	const struct nlmsghdr *reply = ask(routes, &exchange);

	if (!reply || ((const struct rtmsg *)mnl_nlmsg_get_payload(reply))->rtm_type != RTN_UNICAST)
		return false;

	struct attributes found = attributes_of(reply, sizeof(header));

	route->interface = number_in(found.by_type[RTA_OIF]);
	route->mtu = number_in(nested_in(found.by_type[RTA_METRICS]).by_type[RTAX_MTU]);
	if (found.by_type[RTA_GATEWAY])
		route->neighbour = address_in(found.by_type[RTA_GATEWAY], 0);
	else if (found.by_type[RTA_VIA])
		route->neighbour = address_in(found.by_type[RTA_VIA], sizeof(struct rtvia));
	else
		route->neighbour = *destination;
	return !found.by_type[RTA_ENCAP];
}

/* 0 unless the link is an 802.1Q VLAN. */
static uint16_t vlan_of(const struct attributes *link)
{
	struct attributes info = nested_in(link->by_type[IFLA_LINKINFO]);
	const struct nlattr *kind = info.by_type[IFLA_INFO_KIND];

	if (!kind || strcmp(mnl_attr_get_str(kind), "vlan") != 0)
		return 0;

	struct attributes vlan = nested_in(info.by_type[IFLA_INFO_DATA]);
	const struct nlattr *protocol = vlan.by_type[IFLA_VLAN_PROTOCOL];

	if (!vlan.by_type[IFLA_VLAN_ID] || !protocol ||
	    memcmp(mnl_attr_get_payload(protocol), "\x81\x00", 2) != 0)
		return 0;
	return mnl_attr_get_u16(vlan.by_type[IFLA_VLAN_ID]);
}

/* False unless the route leaves by one of the ports, or a VLAN on one. */
static bool find_link(struct kernel_routes *routes, const struct route *route, struct next_hop *hop)
{
	struct ifinfomsg header = { .ifi_index = route->interface };
	struct exchange exchange;

	mnl_attr_put_u32(begin(&exchange, RTM_GETLINK, &header, sizeof(header)), IFLA_EXT_MASK,
			 RTEXT_FILTER_SKIP_STATS);

	const struct nlmsghdr *reply = ask(routes, &exchange);

	if (!reply)
		return false;

	struct attributes link = attributes_of(reply, sizeof(header));
	uint32_t mtu = number_in(link.by_type[IFLA_MTU]);

	hop->mtu = mtu < UINT16_MAX ? mtu : UINT16_MAX;
	hop->vlan = vlan_of(&link);

	uint32_t port = hop->vlan ? number_in(link.by_type[IFLA_LINK]) : route->interface;

	hop->port = port == routes->ports[PORT_ACCESS] ? PORT_ACCESS : PORT_CORE;
	return port == routes->ports[hop->port] &&
	       read_mac(link.by_type[IFLA_ADDRESS], hop->source);
}

static const struct nlmsghdr *ask_neighbour(struct kernel_routes *routes, const struct route *route,
					    bool use, struct exchange *exchange)
{
	struct ndmsg header = {
		.ndm_family = family_of(&route->neighbour),
		.ndm_ifindex = route->interface,
		.ndm_flags = use ? NTF_USE : 0,
	};
	struct nlmsghdr *request =
		begin(exchange, use ? RTM_NEWNEIGH : RTM_GETNEIGH, &header, sizeof(header));

	if (use)
		request->nlmsg_flags |= NLM_F_CREATE | NLM_F_ACK;
	put_address(request, NDA_DST, &route->neighbour);
	return ask(routes, exchange);
}

static bool find_neighbour(struct kernel_routes *routes, const struct route *route, bool solicit,
			   struct next_hop *hop)
{
	struct exchange exchange;
	const struct nlmsghdr *reply = ask_neighbour(routes, route, false, &exchange);
	uint16_t state =
		reply ? ((const struct ndmsg *)mnl_nlmsg_get_payload(reply))->ndm_state : 0;
	bool usable = state & NEIGHBOUR_USABLE &&
		      read_mac(attributes_of(reply, sizeof(struct ndmsg)).by_type[NDA_LLADDR],
			       hop->destination);

	if (state & NUD_STALE || (solicit && !(state & NEIGHBOUR_USABLE)))
		ask_neighbour(routes, route, true, &exchange);
	return usable;
}

static struct known_neighbour *place_of(struct kernel_routes *routes,
					const struct ip_address *neighbour)
{
	return &routes->known[address_hash(neighbour, 0) % KERNEL_KNOWN_NEIGHBOURS];
}

struct next_hop kernel_routes_resolve(struct kernel_routes *routes, const struct ip_address *source,
				      const struct ip_address *destination, bool solicit,
				      struct ip_address *neighbour)
{
	struct next_hop hop = { 0 };
	struct route route;

	*neighbour = (struct ip_address){ 0 };
	if (!find_route(routes, source, destination, &route))
		return (struct next_hop){ 0 };

	struct known_neighbour *known = place_of(routes, &route.neighbour);
	bool is_known =
		known->interface == route.interface && ip_equal(&known->address, &route.neighbour);

	if (!is_known && !find_link(routes, &route, &hop))
		return (struct next_hop){ 0 };
	*neighbour = route.neighbour;
	if (is_known)
		hop = known->hop;
	else if (find_neighbour(routes, &route, solicit, &hop))
		*known = (struct known_neighbour){ route.neighbour, route.interface, hop };
	else
		return (struct next_hop){ 0 };
	if (route.mtu && route.mtu < hop.mtu)
		hop.mtu = route.mtu;
	return hop;
}

static void doubt_everything(struct kernel_routes *routes, route_change_handler *handler,
			     void *context)
{
	memset(routes->known, 0, sizeof(routes->known));
	handler(context, NULL);
}

static void report_change(struct kernel_routes *routes, const struct nlmsghdr *message,
			  route_change_handler *handler, void *context)
{
	if (message->nlmsg_type != RTM_NEWNEIGH && message->nlmsg_type != RTM_DELNEIGH) {
		doubt_everything(routes, handler, context);
		return;
	}

	const struct nlattr *address =
		attributes_of(message, sizeof(struct ndmsg)).by_type[NDA_DST];

	if (address) {
		struct ip_address neighbour = address_in(address, 0);

		*place_of(routes, &neighbour) = (struct known_neighbour){ 0 };
		handler(context, &neighbour);
	}
}

void kernel_routes_read_changes(struct kernel_routes *routes, route_change_handler *handler,
				void *context)
{
	struct exchange exchange;

	for (unsigned i = 0; i < CHANGES_PER_READ; i++) {
		int size = mnl_socket_recvfrom(routes->changes, exchange.buffer, BUFFER_SIZE);

		if (size < 0 && errno == EAGAIN)
			return;
		/* An overrun has lost some. */
		if (size < 0)
			doubt_everything(routes, handler, context);
		for (const struct nlmsghdr *message = (void *)exchange.buffer;
		     mnl_nlmsg_ok(message, size); message = mnl_nlmsg_next(message, &size))
			report_change(routes, message, handler, context);
	}
}

static bool open_socket(struct mnl_socket **socket, unsigned groups)
{
	*socket = mnl_socket_open2(NETLINK_ROUTE, SOCK_NONBLOCK | SOCK_CLOEXEC);
	return *socket && mnl_socket_bind(*socket, groups, MNL_SOCKET_AUTOPID) == 0;
}

bool kernel_routes_open(struct kernel_routes *routes, const char *access, const char *core)
{
	*routes = (struct kernel_routes){
		.ports[PORT_ACCESS] = access ? if_nametoindex(access) : 0,
		.ports[PORT_CORE] = core ? if_nametoindex(core) : 0,
	};
	return open_socket(&routes->queries, 0) &&
	       open_socket(&routes->changes, RTMGRP_LINK | RTMGRP_NEIGH | RTMGRP_IPV4_ROUTE |
						     RTMGRP_IPV4_RULE | RTMGRP_IPV6_ROUTE);
}

void kernel_routes_close(struct kernel_routes *routes)
{
	if (routes->queries)
		mnl_socket_close(routes->queries);
	if (routes->changes)
		mnl_socket_close(routes->changes);
}

int kernel_routes_fd(const struct kernel_routes *routes)
{
	return mnl_socket_get_fd(routes->changes);
}
