#include "host/sctp/kernel_socket.h"

#include <errno.h>
#include <linux/sctp.h>
#include <sys/param.h>
#include <unistd.h>

/* The kernel bounds a queue by its memory. A short message takes about twice this there. */
#define BUFFER_PER_MESSAGE 512
#define BUFFER_MIN (256 << 10)
#define BUFFER_MAX (256 << 20)

/* Addresses of either size, without gaps (RFC 6458 9.1). */
struct packed_addresses {
	socklen_t size;
	uint8_t data[MAX_SIDE_ADDRESSES * sizeof(union socket_address)];
};

bool kernel_socket_is_supported(struct error *error)
{
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);

	if (fd < 0)
		return FAIL(
			error,
			"this kernel has no SCTP (%s): load it with 'modprobe sctp', or use the "
			"raw transport",
			strerror(errno));
	close(fd);
	return true;
}

int kernel_socket_family(const struct address_list *addresses)
{
	for (unsigned i = 0; i < addresses->count; i++) {
		if (!ip_is_v4(&addresses->items[i]))
			return AF_INET6;
	}
	return AF_INET;
}

static bool set_option(int fd, int option, const void *value, socklen_t size)
{
	return setsockopt(fd, IPPROTO_SCTP, option, value, size) == 0;
}

/* An accepted socket inherits all of this from its listener. */
static bool configure(int fd, const struct transport_config *config,
		      const struct transport_user *user)
{
	struct sctp_initmsg init = { user->streams, user->streams, DIAL_ATTEMPTS - 1,
				     config->dial_interval_ms };
	struct sctp_rtoinfo rto = { 0, config->rto_initial_ms, config->rto_max_ms,
				    config->rto_min_ms };
	struct sctp_assocparams association = { .sasoc_asocmaxrxt = config->max_retransmissions };
	struct sctp_paddrparams path = {
		.spp_hbinterval = config->heartbeat_ms,
		/* So that a path fails while the association has tries left. */
		.spp_pathmaxrxt = (config->max_retransmissions + 1) / 2,
		.spp_flags = SPP_HB_ENABLE
	};
	struct sctp_event changes = { .se_type = SCTP_ASSOC_CHANGE, .se_on = 1 };
	int buffer = (int)MIN(MAX((uint64_t)user->queue_messages * BUFFER_PER_MESSAGE, BUFFER_MIN),
			      BUFFER_MAX);

	if (!socket_set(fd, SOL_SOCKET, SO_SNDBUFFORCE, buffer))
		socket_set(fd, SOL_SOCKET, SO_SNDBUF, buffer);
	return socket_set(fd, SOL_SOCKET, SO_REUSEADDR, 1) &&
	       socket_set(fd, IPPROTO_SCTP, SCTP_NODELAY, 1) &&
	       socket_set(fd, IPPROTO_SCTP, SCTP_RECVRCVINFO, 1) &&
	       set_option(fd, SCTP_INITMSG, &init, sizeof(init)) &&
	       set_option(fd, SCTP_RTOINFO, &rto, sizeof(rto)) &&
	       set_option(fd, SCTP_ASSOCINFO, &association, sizeof(association)) &&
	       set_option(fd, SCTP_PEER_ADDR_PARAMS, &path, sizeof(path)) &&
	       set_option(fd, SCTP_EVENT, &changes, sizeof(changes));
}

static bool bind_all(int fd, const struct address_list *addresses, uint16_t port,
		     struct error *error)
{
	for (unsigned i = 0; i < addresses->count; i++) {
		union socket_address address;
		socklen_t size = socket_address_from(&address, &addresses->items[i], port);

		if (!set_option(fd, SCTP_SOCKOPT_BINDX_ADD, &address, size)) {
			socket_explain_bind(error, "SCTP",
					    &(struct endpoint){ addresses->items[i], port });
			return false;
		}
	}
	return true;
}

int kernel_socket_open(const struct transport_config *config, const struct transport_user *user,
		       int family, const struct address_list *addresses, uint16_t port,
		       struct error *error)
{
	int fd = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_SCTP);

	if (fd < 0 || !configure(fd, config, user)) {
		error_set(error, "cannot make an SCTP socket: %s", strerror(errno));
	} else {
		if (family == AF_INET6)
			socket_set(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);
		socket_set_dscp(fd, family, config->dscp);
		if (bind_all(fd, addresses, port, error))
			return fd;
	}
	if (fd >= 0)
		close(fd);
	return -1;
}

static struct packed_addresses pack(const struct address_list *addresses, uint16_t port)
{
	struct packed_addresses packed = { 0 };

	for (unsigned i = 0; i < addresses->count; i++) {
		union socket_address address;
		socklen_t size = socket_address_from(&address, &addresses->items[i], port);

		memcpy(packed.data + packed.size, &address, size);
		packed.size += size;
	}
	return packed;
}

int kernel_socket_dial(const struct transport_config *config, const struct transport_user *user,
		       const struct transport_dial *dial, struct error *error)
{
	struct packed_addresses peers = pack(&dial->peer_addresses, dial->peer_port);
	struct address_list locals = { 0 };

	/* The peer would probe in vain any address of an IP version that it doesn't have. */
	for (unsigned i = 0; i < dial->local_addresses.count; i++) {
		if (address_list_has_version(&dial->peer_addresses,
					     &dial->local_addresses.items[i]))
			locals.items[locals.count++] = dial->local_addresses.items[i];
	}
	if (locals.count == 0 &&
	    (dial->local_addresses.count > 0 ||
	     !socket_source_for(&dial->peer_addresses.items[0], &locals.items[locals.count++]))) {
		error_set(error, "no local address reaches the peer");
		return -1;
	}

	int fd = kernel_socket_open(config, user, kernel_socket_family(&dial->peer_addresses),
				    &locals, dial->local_port, error);

	if (fd < 0 ||
	    setsockopt(fd, IPPROTO_SCTP, SCTP_SOCKOPT_CONNECTX, peers.data, peers.size) >= 0 ||
	    errno == EINPROGRESS)
		return fd;
	error_set(error, "cannot dial: %s", strerror(errno));
	close(fd);
	return -1;
}

void kernel_socket_abort(int fd)
{
	struct linger at_once = { .l_onoff = 1 };

	setsockopt(fd, SOL_SOCKET, SO_LINGER, &at_once, sizeof(at_once));
	close(fd);
}

static bool is_bound_to(int fd, const struct ip_address *wanted)
{
	union {
		struct sctp_getaddrs head;
		uint8_t room[sizeof(struct sctp_getaddrs) + sizeof(struct packed_addresses)];
	} bound = { .room = { 0 } };
	socklen_t size = sizeof(bound);
	const uint8_t *at = bound.room + offsetof(struct sctp_getaddrs, addrs);

	if (getsockopt(fd, IPPROTO_SCTP, SCTP_GET_LOCAL_ADDRS, &bound, &size) != 0)
		return false;
	for (uint32_t i = 0; i < bound.head.addr_num && i < MAX_SIDE_ADDRESSES; i++) {
		union socket_address address;

		memcpy(&address, at, sizeof(address));

		struct endpoint local = socket_address_endpoint(&address);

		if (ip_equal(&local.address, wanted))
			return true;
		at += address.any.sa_family == AF_INET ? sizeof(address.v4) : sizeof(address.v6);
	}
	return false;
}

bool kernel_socket_describe(int fd, struct association_info *info)
{
	union socket_address local = { 0 }, peer = { 0 };
	struct sctp_status status = { 0 };
	socklen_t local_size = sizeof(local), peer_size = sizeof(peer), size = sizeof(status);
	struct ip_address routed;

	if (getsockname(fd, &local.any, &local_size) != 0 ||
	    getpeername(fd, &peer.any, &peer_size) != 0 ||
	    getsockopt(fd, IPPROTO_SCTP, SCTP_STATUS, &status, &size) != 0)
		return false;
	*info = (struct association_info){ .local = socket_address_endpoint(&local),
					   .peer = socket_address_endpoint(&peer),
					   .outbound_streams = status.sstat_outstrms };
	/* The association has all our addresses. The one for its bearers is on the peer's route. */
	if (socket_source_for(&info->peer.address, &routed) && is_bound_to(fd, &routed))
		info->local.address = routed;
	return status.sstat_outstrms > 0;
}

static struct kernel_input read_notification(const uint8_t *buffer, size_t size)
{
	struct sctp_assoc_change change = { 0 };

	memcpy(&change, buffer, MIN(size, sizeof(change)));
	if (change.sac_type != SCTP_ASSOC_CHANGE)
		return (struct kernel_input){ .type = KERNEL_OTHER };
	return (struct kernel_input){ .type = change.sac_state == SCTP_COMM_UP	 ? KERNEL_UP
					      : change.sac_state == SCTP_RESTART ? KERNEL_RESTART
					      : change.sac_state == SCTP_SHUTDOWN_COMP
						      ? KERNEL_SHUT_DOWN
						      : KERNEL_LOST };
}

struct kernel_input kernel_socket_read(int fd, uint8_t *buffer, size_t room)
{
	union {
		struct cmsghdr aligned;
		uint8_t room[CMSG_SPACE(sizeof(struct sctp_rcvinfo))];
	} control;
	struct iovec data = { buffer, room };
	struct msghdr header = { .msg_iov = &data,
				 .msg_iovlen = 1,
				 .msg_control = &control,
				 .msg_controllen = sizeof(control) };
	struct sctp_rcvinfo info = { 0 };
	ssize_t size = recvmsg(fd, &header, 0);

	if (size <= 0)
		return (struct kernel_input){ .type = size == 0		? KERNEL_SHUT_DOWN
						      : errno == EAGAIN ? KERNEL_NOTHING
									: KERNEL_LOST };
	if (header.msg_flags & MSG_NOTIFICATION)
		return read_notification(buffer, size);

	const struct cmsghdr *item = CMSG_FIRSTHDR(&header);

	if (item && item->cmsg_level == IPPROTO_SCTP && item->cmsg_type == SCTP_RCVINFO)
		memcpy(&info, CMSG_DATA(item), sizeof(info));
	return (struct kernel_input){ KERNEL_DATA, size, header.msg_flags & MSG_EOR,
				      ntohl(info.rcv_ppid), info.rcv_sid };
}

bool kernel_socket_send(int fd, uint32_t ppid, uint16_t stream, struct bytes message)
{
	struct sctp_sndinfo info = { .snd_sid = stream, .snd_ppid = htonl(ppid) };
	union {
		struct cmsghdr head;
		uint8_t room[CMSG_SPACE(sizeof(info))];
	} control = { .head = { CMSG_LEN(sizeof(info)), IPPROTO_SCTP, SCTP_SNDINFO } };
	struct iovec data = { (void *)message.data, message.size };
	struct msghdr header = { .msg_iov = &data,
				 .msg_iovlen = 1,
				 .msg_control = &control,
				 .msg_controllen = sizeof(control) };

	memcpy(control.room + CMSG_LEN(0), &info, sizeof(info));
	return sendmsg(fd, &header, MSG_NOSIGNAL) >= 0;
}
