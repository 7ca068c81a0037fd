/* The kernel's SCTP sockets, one-to-one and non-blocking. */
#pragma once

#include "host/base/sockets.h"
#include "host/sctp/stack.h"

struct kernel_input {
	enum {
		KERNEL_NOTHING,
		KERNEL_OTHER,
		KERNEL_DATA,
		KERNEL_UP,
		KERNEL_RESTART,
		KERNEL_SHUT_DOWN,
		KERNEL_LOST,
	} type;
	size_t size;
	bool ends_message;
	uint32_t ppid;
	uint16_t stream;
};

bool kernel_socket_is_supported(struct error *error);
/* An IPv6 socket takes addresses of both versions. */
int kernel_socket_family(const struct address_list *addresses);

/* Both return a descriptor, or -1. The first binds all the addresses. */
int kernel_socket_open(const struct transport_config *config, const struct transport_user *user,
		       int family, const struct address_list *addresses, uint16_t port,
		       struct error *error);
int kernel_socket_dial(const struct transport_config *config, const struct transport_user *user,
		       const struct transport_dial *dial, struct error *error);
/* Closes the socket, and aborts its association if it still has one. */
void kernel_socket_abort(int fd);

/* Fills in all but the id. False if the association is gone already. */
bool kernel_socket_describe(int fd, struct association_info *info);
struct kernel_input kernel_socket_read(int fd, uint8_t *buffer, size_t room);
/* False with errno. */
bool kernel_socket_send(int fd, uint32_t ppid, uint16_t stream, struct bytes message);
