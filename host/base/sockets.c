#include "host/base/sockets.h"

#include <errno.h>
#include <sys/resource.h>
#include <unistd.h>

#include "control/base/text.h"

#define DISCARD_PORT 9

bool address_list_has(const struct address_list *list, const struct ip_address *address)
{
	for (unsigned i = 0; i < list->count; i++) {
		if (ip_equal(&list->items[i], address))
			return true;
	}
	return false;
}

bool address_list_has_version(const struct address_list *list, const struct ip_address *like)
{
	for (unsigned i = 0; i < list->count; i++) {
		if (ip_is_v4(&list->items[i]) == ip_is_v4(like))
			return true;
	}
	return false;
}

socklen_t socket_address_from(union socket_address *out, const struct ip_address *address,
			      uint16_t port)
{
	if (ip_is_v4(address)) {
		out->v4 = (struct sockaddr_in){ .sin_family = AF_INET,
						.sin_port = htons(port),
						.sin_addr.s_addr = address->words[3] };
		return sizeof(out->v4);
	}
	out->v6 = (struct sockaddr_in6){ .sin6_family = AF_INET6, .sin6_port = htons(port) };
	memcpy(&out->v6.sin6_addr, address->octets, sizeof(address->octets));
	return sizeof(out->v6);
}

struct endpoint socket_address_endpoint(const union socket_address *address)
{
	if (address->any.sa_family == AF_INET)
		return (struct endpoint){ ip_from_v4(&address->v4.sin_addr),
					  ntohs(address->v4.sin_port) };
	return (struct endpoint){ ip_from_v6(&address->v6.sin6_addr),
				  ntohs(address->v6.sin6_port) };
}

bool socket_set(int fd, int level, int option, int value)
{
	return setsockopt(fd, level, option, &value, sizeof(value)) == 0;
}

void socket_set_dscp(int fd, int family, unsigned dscp)
{
	if (family == AF_INET6)
		socket_set(fd, IPPROTO_IPV6, IPV6_TCLASS, (int)dscp << 2);
	socket_set(fd, IPPROTO_IP, IP_TOS, (int)dscp << 2);
}

void socket_explain_bind(struct error *error, const char *protocol, const struct endpoint *local)
{
	const char *cause = errno == EADDRNOTAVAIL ? "no interface of this host has that address"
			    : errno == EADDRINUSE  ? "another program is using it"
						   : strerror(errno);

	error_set(error, "cannot use %s for %s: %s",
		  (local->port ? endpoint_text(local) : ip_text(&local->address)).text, protocol,
		  cause);
}

bool socket_source_for(const struct ip_address *peer, struct ip_address *source)
{
	union socket_address address;
	socklen_t size = socket_address_from(&address, peer, DISCARD_PORT);
	int fd = socket(socket_family(peer), SOCK_DGRAM | SOCK_CLOEXEC, 0);

	if (fd < 0)
		return false;

	/* Connecting a datagram socket looks up the route and sends nothing. */
	bool found =
		connect(fd, &address.any, size) == 0 && getsockname(fd, &address.any, &size) == 0;

	close(fd);
	*source = socket_address_endpoint(&address).address;
	return found;
}

uint64_t raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
		return 0;

	struct rlimit raised = { limit.rlim_max, limit.rlim_max };

	return setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur;
}
