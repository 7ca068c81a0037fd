/* Opening and closing the sockets. */
#include <arpa/inet.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/sock_diag.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <unistd.h>

#include "drivers/core/fail.h"
#include "drivers/sockets/internal.h"

#define SHARED_BUFFER_SIZE (8 << 20)
#define SPARE_DESCRIPTORS 256

static bool set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

static void close_socket(int *fd)
{
	int cause = errno;

	if (*fd != NO_SOCKET)
		close(*fd);
	*fd = NO_SOCKET;
	errno = cause;
}

static int bind_socket(const struct ip_address *address, int type, uint16_t port)
{
	union socket_address local;
	socklen_t size = socket_address_of(address, port, &local);
	int fd = socket(local.any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_UDP);

	if (fd != NO_SOCKET && bind(fd, &local.any, size) != 0)
		close_socket(&fd);
	return fd;
}

/* Routers may fragment (TS 25.414 6.1.3.3). A failure leaves the kernel's default, which works. */
static void allow_fragmentation(int fd, const struct ip_address *address)
{
	if (ip_is_v4(address))
		set_option(fd, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DONT);
}

/* Without privilege the kernel grants what net.core.rmem_max and wmem_max allow. */
static void enlarge_buffers(int fd)
{
	if (!set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, SHARED_BUFFER_SIZE))
		set_option(fd, SOL_SOCKET, SO_RCVBUF, SHARED_BUFFER_SIZE);
	if (!set_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, SHARED_BUFFER_SIZE))
		set_option(fd, SOL_SOCKET, SO_SNDBUF, SHARED_BUFFER_SIZE);
}

static int open_udp(struct sockets *sockets, uint8_t address, uint16_t port, uint8_t batch)
{
	int fd = bind_socket(&sockets->plan->addresses[address], SOCK_DGRAM, port);

	if (fd == NO_SOCKET)
		return fd;

	union socket_key key = {
		.port = port, .address = address, .batch = batch, .fd_plus_one = fd + 1
	};
	struct epoll_event event = { .events = EPOLLIN, .data.u64 = key.epoll_data };

	allow_fragmentation(fd, &sockets->plan->addresses[address]);
	if (batch > 1)
		enlarge_buffers(fd);
	if (epoll_ctl(sockets->epoll_fd, EPOLL_CTL_ADD, fd, &event) != 0)
		close_socket(&fd);
	return fd;
}

static int open_shared(struct sockets *sockets, uint8_t address)
{
	int fd = open_udp(sockets, address, 0, RECEIVE_BATCH);
	bool v4 = ip_is_v4(&sockets->plan->addresses[address]);

	if (fd != NO_SOCKET && !set_option(fd, v4 ? IPPROTO_IP : IPPROTO_IPV6,
					   v4 ? IP_RECVORIGDSTADDR : IPV6_RECVORIGDSTADDR, 1))
		close_socket(&fd);
	return fd;
}

static int open_raw(const struct ip_address *address)
{
	struct sock_filter receive_nothing = BPF_STMT(BPF_RET | BPF_K, 0);
	struct sock_fprog filter = { 1, &receive_nothing };
	int fd = bind_socket(address, SOCK_RAW, 0);

	if (fd == NO_SOCKET)
		return fd;
	allow_fragmentation(fd, address);
	enlarge_buffers(fd);
	if (setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof(filter)) != 0)
		close_socket(&fd);
	return fd;
}

static const char *advice(int cause)
{
	switch (cause) {
	case EADDRINUSE:
		return "; stop the program that has it, or give the gateway an address of its own";
	case EADDRNOTAVAIL:
		return "; add the address to an interface";
	case EPERM:
		return "; this back end needs root, the software one does not";
	default:
		return "";
	}
}

static bool open_on_address(struct sockets *sockets, uint8_t index, enum address_socket which,
			    char *error, size_t error_size)
{
	const struct ip_address *address = &sockets->plan->addresses[index];
	uint16_t port = which == SOCKET_GTPU ? GTPU_PORT : sockets->plan->mux_port;
	int *fd = &sockets->by_address[index][which];
	char what[32] = "the slow path's sockets";
	char text[INET6_ADDRSTRLEN];

	if (*fd != NO_SOCKET)
		return true;
	if (which == SOCKET_SHARED) {
		*fd = open_shared(sockets, index);
	} else if (which == SOCKET_RAW) {
		*fd = open_raw(address);
	} else {
		snprintf(what, sizeof(what), "UDP port %u", port);
		*fd = open_udp(sockets, index, port, RECEIVE_BATCH);
	}
	if (*fd != NO_SOCKET)
		return true;

	int cause = errno;

	if (ip_is_v4(address))
		inet_ntop(AF_INET, &address->words[3], text, sizeof(text));
	else
		inet_ntop(AF_INET6, address->octets, text, sizeof(text));
	return FAIL("cannot open %s on %s: %s%s", what, text, strerror(cause), advice(cause));
}

static uint32_t pair_count(const struct sockets *sockets)
{
	return sockets->plan->address_count * sockets->plan->port_pairs;
}

/* Raising the hard limit takes privilege. Without it, the soft one goes as far as it may. */
static void raise_descriptor_limit(struct sockets *sockets)
{
	rlim_t wanted = 2 * (rlim_t)pair_count(sockets) + 16 * SPARE_DESCRIPTORS;
	struct rlimit limit = { 0 };

	getrlimit(RLIMIT_NOFILE, &limit);
	if (limit.rlim_max < wanted)
		setrlimit(RLIMIT_NOFILE, &(struct rlimit){ wanted, wanted });
	getrlimit(RLIMIT_NOFILE, &limit);
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
	sockets->highest_fd =
		limit.rlim_cur > INT32_MAX ? INT32_MAX : (int)limit.rlim_cur - SPARE_DESCRIPTORS;
}

struct sockets *sockets_open(const struct leg_plan *plan, int epoll_fd, char *error,
			     size_t error_size)
{
	struct sockets *sockets = calloc(1, sizeof(*sockets));
	struct port_pair *pairs =
		calloc(plan->address_count * plan->port_pairs + 1, sizeof(*pairs));
	bool opened = true;

	if (!sockets || !pairs) {
		snprintf(error, error_size, "no memory for the user plane's sockets");
		free(sockets);
		free(pairs);
		return NULL;
	}
	sockets->plan = plan;
	sockets->epoll_fd = epoll_fd;
	sockets->pairs = pairs;
	memset(sockets->by_address, NO_SOCKET, sizeof(sockets->by_address));
	raise_descriptor_limit(sockets);
	for (uint32_t i = 0; opened && i < plan->address_count; i++)
		opened = open_on_address(sockets, i, SOCKET_GTPU, error, error_size) &&
			 (!plan->mux_port ||
			  open_on_address(sockets, i, SOCKET_MUX, error, error_size));
	if (opened)
		return sockets;
	sockets_close(sockets);
	return NULL;
}

static void close_pair(struct port_pair *pair)
{
	close_socket(&pair->fds[0]);
	close_socket(&pair->fds[1]);
}

void sockets_close(struct sockets *sockets)
{
	if (!sockets)
		return;
	for (uint32_t i = 0; i < pair_count(sockets); i++) {
		if (sockets->pairs[i].users)
			close_pair(&sockets->pairs[i]);
	}
	for (uint32_t i = 0; i < sockets->plan->address_count; i++) {
		for (unsigned which = 0; which < ADDRESS_SOCKET_COUNT; which++)
			close_socket(&sockets->by_address[i][which]);
	}
	free(sockets->pairs);
	free(sockets);
}

/* A steered port needs no socket, and is bound only to see that no other program has it. */
static bool open_pair(struct sockets *sockets, uint32_t leg)
{
	const struct leg_plan *plan = sockets->plan;
	struct port_pair *pair = pair_of_leg(sockets, leg);
	uint8_t address = (leg - plan->tunnel_legs) / plan->port_pairs;

	pair->fds[0] = pair->fds[1] = NO_SOCKET;
	if (sockets->mode == PORTS_STEERED &&
	    !port_census_may_be_bound(&sockets->census, leg_port(plan, leg)))
		return true;
	for (unsigned i = 0; i < 2; i++) {
		uint16_t port = leg_port(plan, leg) + i;

		/* A voice socket seldom has a second packet waiting, and asking costs. */
		pair->fds[i] = sockets->mode == PORTS_BOUND
				       ? open_udp(sockets, address, port, 1)
				       : bind_socket(&plan->addresses[address], SOCK_DGRAM, port);
		if (pair->fds[i] > sockets->highest_fd)
			errno = EMFILE;
		if (pair->fds[i] == NO_SOCKET || pair->fds[i] > sockets->highest_fd) {
			close_pair(pair);
			return false;
		}
	}
	if (sockets->mode == PORTS_STEERED)
		close_pair(pair);
	return true;
}

bool sockets_take_port(struct sockets *sockets, uint32_t leg)
{
	struct port_pair *pair = pair_of_leg(sockets, leg);

	if (pair->users == 0 && !open_pair(sockets, leg))
		return false;
	pair->users++;
	return true;
}

void sockets_give_back_port(struct sockets *sockets, uint32_t leg)
{
	struct port_pair *pair = pair_of_leg(sockets, leg);

	if (--pair->users > 0)
		return;
	sockets_flush(sockets);
	close_pair(pair);
}

bool sockets_set_mode(struct sockets *sockets, enum port_mode mode, char *error, size_t error_size)
{
	if (mode == sockets->mode)
		return true;
	for (uint32_t i = 0; mode == PORTS_STEERED && i < sockets->plan->address_count; i++) {
		if (!open_on_address(sockets, i, SOCKET_SHARED, error, error_size) ||
		    !open_on_address(sockets, i, SOCKET_RAW, error, error_size))
			return false;
	}
	sockets_flush(sockets);
	sockets->mode = mode;
	for (uint32_t i = 0; i < pair_count(sockets); i++) {
		if (sockets->pairs[i].users && mode == PORTS_BOUND)
			open_pair(sockets, sockets->plan->tunnel_legs + i);
		else if (sockets->pairs[i].users)
			close_pair(&sockets->pairs[i]);
	}
	return true;
}

uint32_t sockets_count_unbound(const struct sockets *sockets)
{
	uint32_t count = 0;

	for (uint32_t i = 0; sockets->mode == PORTS_BOUND && i < pair_count(sockets); i++)
		count += sockets->pairs[i].users && sockets->pairs[i].fds[0] == NO_SOCKET;
	return count;
}

int sockets_shared_fd(const struct sockets *sockets, uint32_t address)
{
	return sockets->by_address[address][SOCKET_SHARED];
}

void sockets_add_drops(const struct sockets *sockets, uint64_t drops[DROP_REASON_COUNT])
{
	drops[DROP_SEND_FAILED] += sockets->send_failures;
	for (uint32_t i = 0; i < sockets->plan->address_count; i++) {
		for (unsigned which = 0; which < SOCKET_RAW; which++) {
			uint32_t figures[SK_MEMINFO_VARS];
			socklen_t size = sizeof(figures);
			int fd = sockets->by_address[i][which];

			if (fd != NO_SOCKET &&
			    getsockopt(fd, SOL_SOCKET, SO_MEMINFO, figures, &size) == 0)
				drops[DROP_RECEIVE_FAILED] += figures[SK_MEMINFO_DROPS];
		}
	}
}
