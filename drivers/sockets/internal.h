#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include "drivers/sockets/census.h"
#include "drivers/sockets/sockets.h"

#define NO_SOCKET (-1)
#define DATAGRAM_MAX 65536
#define RECEIVE_BATCH 32
#define SEND_BATCH 64

union socket_address {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

/* Room for the one control message that a datagram needs in either direction. */
struct control_space {
	_Alignas(struct cmsghdr) char octets[CMSG_SPACE(sizeof(struct sockaddr_in6))];
};

struct message_parts {
	union socket_address peer;
	struct iovec data;
	struct control_space control;
};

/* What each local address has. */
enum address_socket {
	SOCKET_GTPU,
	SOCKET_MUX,
	SOCKET_SHARED, /* receives for all RTP ports while they are steered */
	SOCKET_RAW,    /* and sends for them */
	ADDRESS_SOCKET_COUNT,
};

struct port_pair {
	int fds[2]; /* RTP's and RTCP's, while there are users */
	uint32_t users;
};

struct sockets {
	const struct leg_plan *plan;
	int epoll_fd;
	int highest_fd; /* that a port may take, leaving some for the rest of the process */
	enum port_mode mode;
	int by_address[LEG_MAX_LOCAL_ADDRESSES][ADDRESS_SOCKET_COUNT];
	struct port_census census;
	struct port_pair *pairs;
	uint64_t send_failures;

	struct {
		struct mmsghdr headers[RECEIVE_BATCH];
		struct message_parts parts[RECEIVE_BATCH];
		uint8_t data[RECEIVE_BATCH][DATAGRAM_MAX];
	} in;

	struct {
		unsigned count;
		size_t used;
		int fds[SEND_BATCH];
		struct mmsghdr headers[SEND_BATCH];
		struct message_parts parts[SEND_BATCH];
		uint8_t data[2 * DATAGRAM_MAX];
	} out;
};

/* A socket's place, as its epoll event carries it. */
union socket_key {
	uint64_t epoll_data;
	struct {
		uint16_t port; /* 0 for a shared socket: each datagram tells */
		uint8_t address;
		uint8_t batch; /* how many datagrams to ask for */
		uint32_t fd_plus_one;
	};
};

static inline struct port_pair *pair_of_leg(const struct sockets *sockets, uint32_t leg)
{
	return &sockets->pairs[leg - sockets->plan->tunnel_legs];
}

static inline socklen_t socket_address_of(const struct ip_address *address, uint16_t port,
					  union socket_address *out)
{
	if (ip_is_v4(address)) {
		out->v4 =
			(struct sockaddr_in){ AF_INET, htons(port), { address->words[3] }, { 0 } };
		return sizeof(out->v4);
	}
	out->v6 = (struct sockaddr_in6){ .sin6_family = AF_INET6, .sin6_port = htons(port) };
	__builtin_memcpy(&out->v6.sin6_addr, address->octets, sizeof(address->octets));
	return sizeof(out->v6);
}
