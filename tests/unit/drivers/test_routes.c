/* What is asked of the kernel, and when. A stand-in for libmnl's two socket calls plays it. */
#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#include "drivers/route/kernel.h"

#define OVERRUN UINT16_MAX
#define ALL_QUESTIONS 3 /* route, link and neighbour */

static struct kernel_routes routes;

static struct fake_kernel {
	struct nlmsghdr request;
	unsigned questions;
	uint16_t news; /* the type of a message that waits; 0: none */
	uint32_t route_mtu, link_mtu;
	uint8_t router[4];
	uint8_t router_mac[MAC_SIZE];
	uint16_t router_state;
} kernel;

static void put_route(struct nlmsghdr *message)
{
	struct rtmsg *header = mnl_nlmsg_put_extra_header(message, sizeof(*header));

	header->rtm_type = RTN_UNICAST;
	mnl_attr_put_u32(message, RTA_OIF, routes.ports[PORT_ACCESS]);
	mnl_attr_put(message, RTA_GATEWAY, sizeof(kernel.router), kernel.router);

	struct nlattr *metrics = mnl_attr_nest_start(message, RTA_METRICS);

	mnl_attr_put_u32(message, RTAX_MTU, kernel.route_mtu);
	mnl_attr_nest_end(message, metrics);
}

static void put_link(struct nlmsghdr *message)
{
	mnl_nlmsg_put_extra_header(message, sizeof(struct ifinfomsg));
	mnl_attr_put_u32(message, IFLA_MTU, kernel.link_mtu);
	mnl_attr_put(message, IFLA_ADDRESS, MAC_SIZE, (uint8_t[MAC_SIZE]){ 2 });
}

static void put_neighbour(struct nlmsghdr *message)
{
	struct ndmsg *header = mnl_nlmsg_put_extra_header(message, sizeof(*header));

	header->ndm_state = kernel.router_state;
	mnl_attr_put(message, NDA_DST, sizeof(kernel.router), kernel.router);
	mnl_attr_put(message, NDA_LLADDR, MAC_SIZE, kernel.router_mac);
}

static ssize_t put_message(void *buffer, uint16_t type)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(buffer);

	message->nlmsg_type = type;
	message->nlmsg_seq = kernel.request.nlmsg_seq;
	if (type == RTM_GETROUTE)
		put_route(message);
	else if (type == RTM_GETLINK || type == RTM_NEWLINK)
		put_link(message);
	else
		put_neighbour(message);
	return message->nlmsg_len;
}

ssize_t mnl_socket_sendto(const struct mnl_socket *nl, const void *req, size_t siz)
{
	assert_ptr_equal(nl, routes.queries);
	memcpy(&kernel.request, req, sizeof(kernel.request));
	kernel.questions++;
	return siz;
}

ssize_t mnl_socket_recvfrom(const struct mnl_socket *nl, void *buf, size_t siz)
{
	uint16_t news = kernel.news;

	(void)siz;
	if (nl == routes.queries)
		return put_message(buf, kernel.request.nlmsg_type);
	kernel.news = 0;
	errno = news ? ENOBUFS : EAGAIN;
	return news && news != OVERRUN ? put_message(buf, news) : -1;
}

static void count_change(void *changes, const struct ip_address *neighbour)
{
	(void)neighbour;
	++*(unsigned *)changes;
}

static void announce(uint16_t type)
{
	unsigned changes = 0;

	kernel.news = type;
	kernel_routes_read_changes(&routes, count_change, &changes);
	assert_int_equal(changes, 1);
}

static struct next_hop resolve_new_cell(unsigned expected_questions)
{
	static uint8_t host;
	struct ip_address source = ip_from_v4((uint8_t[]){ 198, 18, 1, 1 });
	struct ip_address cell = ip_from_v4((uint8_t[]){ 198, 19, 0, ++host });
	struct ip_address neighbour;

	kernel.questions = 0;

	struct next_hop hop = kernel_routes_resolve(&routes, &source, &cell, false, &neighbour);

	assert_int_equal(kernel.questions, expected_questions);
	assert_memory_equal(neighbour.octets + IP_V4_OFFSET, kernel.router, sizeof(kernel.router));
	if (hop.mtu)
		assert_memory_equal(hop.destination, kernel.router_mac, MAC_SIZE);
	return hop;
}

static int start(void **state)
{
	(void)state;
	kernel = (struct fake_kernel){ .link_mtu = 1500,
				       .router = { 198, 18, 1, 2 },
				       .router_mac = { 2, 1 },
				       .router_state = NUD_REACHABLE };
	assert_true(kernel_routes_open(&routes, "lo", "lo"));
	return 0;
}

static int stop(void **state)
{
	(void)state;
	kernel_routes_close(&routes);
	return 0;
}

static void a_cell_behind_a_known_router_costs_only_its_route(void **state)
{
	(void)state;
	kernel.route_mtu = 1300;
	assert_int_equal(resolve_new_cell(ALL_QUESTIONS).mtu, 1300);
	kernel.route_mtu = 0;
	assert_int_equal(resolve_new_cell(1).mtu, 1500);
	kernel.route_mtu = 1400;
	assert_int_equal(resolve_new_cell(1).mtu, 1400);
}

static void no_router_is_taken_for_another(void **state)
{
	(void)state;
	for (unsigned i = 0; i < 2 * KERNEL_KNOWN_NEIGHBOURS; i++) {
		kernel.router[3] = kernel.router_mac[1] = i;
		assert_int_equal(resolve_new_cell(ALL_QUESTIONS).mtu, 1500);
	}
}

static void news_of_a_router_or_a_link_is_followed(void **state)
{
	static const uint16_t news[] = { RTM_NEWNEIGH, RTM_DELNEIGH, RTM_NEWLINK, OVERRUN };

	(void)state;
	resolve_new_cell(ALL_QUESTIONS);
	for (size_t i = 0; i < sizeof(news) / sizeof(news[0]); i++) {
		kernel.router_mac[1]++;
		kernel.link_mtu++;
		announce(news[i]);
		assert_int_equal(resolve_new_cell(ALL_QUESTIONS).mtu, kernel.link_mtu);
	}
}

static void a_router_that_has_not_answered_is_asked_for_again(void **state)
{
	(void)state;
	kernel.router_state = NUD_INCOMPLETE;
	assert_int_equal(resolve_new_cell(ALL_QUESTIONS).mtu, 0);
	assert_int_equal(resolve_new_cell(ALL_QUESTIONS).mtu, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_cell_behind_a_known_router_costs_only_its_route),
		TEST(no_router_is_taken_for_another),
		TEST(news_of_a_router_or_a_link_is_followed),
		TEST(a_router_that_has_not_answered_is_asked_for_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
