/* Between our addresses and the kernel's. */
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include "control/settings.h"
#include "host/base/error.h"

union socket_address {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

static inline int socket_family(const struct ip_address *address)
{
	return ip_is_v4(address) ? AF_INET : AF_INET6;
}

bool address_list_has(const struct address_list *list, const struct ip_address *address);
bool address_list_has_version(const struct address_list *list, const struct ip_address *like);

/* Returns the size of the address. */
socklen_t socket_address_from(union socket_address *out, const struct ip_address *address,
			      uint16_t port);
struct endpoint socket_address_endpoint(const union socket_address *address);

bool socket_set(int fd, int level, int option, int value);
void socket_set_dscp(int fd, int family, unsigned dscp);
/* Puts errno of a failed bind() into words. */
void socket_explain_bind(struct error *error, const char *protocol, const struct endpoint *local);
/* The address that the kernel would send from. False, with errno, if there is no route. */
bool socket_source_for(const struct ip_address *peer, struct ip_address *source);
/* Raises the limit on open files as far as allowed, and returns it. */
uint64_t raise_descriptor_limit(void);
