#include "host/sctp/claim.h"

#include <errno.h>
#include <linux/filter.h>
#include <stdio.h>
#include <sys/un.h>
#include <unistd.h>

#include "control/base/text.h"
#include "host/base/sockets.h"

bool kernel_sctp_is_loaded(void)
{
	return access("/proc/net/sctp", F_OK) == 0;
}

static bool keep(int *holder, int fd, bool usable)
{
	if (usable)
		*holder = fd + 1;
	else if (fd >= 0)
		close(fd);
	return usable;
}

/* An abstract socket name belongs to the network namespace, and goes with its process. */
bool claim_lock(struct claim *claim, const struct endpoint *local, struct error *error)
{
	struct sockaddr_un name = { .sun_family = AF_UNIX };
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	snprintf(name.sun_path + 1, sizeof(name.sun_path) - 1, "hnbgw/sctp/%s",
		 endpoint_text(local).text);

	bool locked = fd >= 0 && bind(fd, (struct sockaddr *)&name, sizeof(name)) == 0;

	if (!locked)
		socket_explain_bind(error, "SCTP", local);
	return keep(&claim->lock, fd, locked);
}

/* The kernel gives a port's packets to its listener, whose filter drops them unanswered. */
bool claim_shield(struct claim *claim, const struct endpoint *local, struct error *error)
{
	if (claim->shield)
		return true;

	struct sock_filter drop = BPF_STMT(BPF_RET | BPF_K, 0);
	struct sock_fprog filter = { 1, &drop };
	union socket_address address;
	socklen_t size = socket_address_from(&address, &local->address, local->port);
	int fd = socket(address.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);
	bool shielded =
		fd >= 0 &&
		setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof(filter)) == 0 &&
		bind(fd, &address.any, size) == 0 && listen(fd, 1) == 0;

	if (!shielded)
		error_set(
			error,
			"the kernel's SCTP would abort the associations of %s, and cannot be kept "
			"from that port (%s): use the kernel transport, or unload the sctp module",
			endpoint_text(local).text, strerror(errno));
	return keep(&claim->shield, fd, shielded);
}

void claim_release(struct claim *claim)
{
	if (claim->lock)
		close(claim->lock - 1);
	if (claim->shield)
		close(claim->shield - 1);
	*claim = (struct claim){ 0 };
}
