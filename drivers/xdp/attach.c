/* The programs hang on links, which the kernel undoes however the process ends. */
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/if_link.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "drivers/bypass/front.h"
#include "drivers/core/fail.h"
#include "drivers/xdp/xdp.h"

#define ATTACH_TCX_INGRESS 46 /* BPF_TCX_INGRESS of Linux 6.6 */
/* Always the same, so that a filter that was left behind is replaced. */
#define FILTER_HANDLE 0x4847
#define FILTER_PRIORITY 0x4847

static bool add_link(struct xdp *xdp, const char *program, int target, int type, uint32_t flags)
{
	LIBBPF_OPTS(bpf_link_create_opts, options, .flags = flags);
	int link = bpf_link_create(xdp_program_fd(xdp, program), target, type, &options);

	if (link >= 0)
		xdp->links[xdp->link_count++] = link;
	return link >= 0;
}

static bool attach_xdp(struct xdp *xdp, enum port_side side)
{
	if (xdp->front)
		return front_set_next(xdp->front, xdp_program_fd(xdp, "hnbgw_xdp"));
	return add_link(xdp, "hnbgw_xdp", xdp->settings->ports[side].interface, BPF_XDP,
			XDP_FLAGS_DRV_MODE);
}

static bool attach_tc(struct xdp *xdp, enum port_side side)
{
	int interface = xdp->settings->ports[side].interface;
	LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = interface, .attach_point = BPF_TC_INGRESS);
	LIBBPF_OPTS(bpf_tc_opts, filter, .handle = FILTER_HANDLE, .priority = FILTER_PRIORITY,
		    .prog_fd = xdp_program_fd(xdp, "hnbgw_tc_entry"), .flags = BPF_TC_F_REPLACE);

	if (add_link(xdp, "hnbgw_tc", interface, ATTACH_TCX_INGRESS, 0))
		return true;
	if (bpf_tc_hook_create(&hook) && errno != EEXIST)
		return false;
	xdp->has_filter[side] = bpf_tc_attach(&hook, &filter) == 0;
	return xdp->has_filter[side];
}

static const char *advice(int cause)
{
	switch (cause) {
	case EBUSY:
	case EEXIST:
		return "; another XDP program is attached to it";
	case EOPNOTSUPP:
	case EINVAL:
	case ERANGE:
		return "; its driver must support native XDP at this MTU, else use the software "
		       "back end";
	default:
		return "";
	}
}

static bool attach_port(struct xdp *xdp, enum port_side side, char *error, size_t error_size)
{
	const char *hook = "XDP";

	if (attach_xdp(xdp, side)) {
		if (attach_tc(xdp, side))
			return true;
		hook = "TC";
	}
	return FAIL("cannot attach the %s program to %s: %s%s", hook, xdp->port_names[side],
		    strerror(errno), advice(errno));
}

static bool attach_steering(struct xdp *xdp, char *error, size_t error_size)
{
	int namespace = open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC);
	bool attached = namespace >= 0 && add_link(xdp, "hnbgw_steer", namespace, BPF_SK_LOOKUP, 0);

	if (!attached)
		snprintf(error, error_size, "cannot attach the socket look-up program: %s",
			 strerror(errno));
	if (namespace >= 0)
		close(namespace);
	return attached;
}

bool xdp_attach(struct xdp *xdp, char *error, size_t error_size)
{
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		if (xdp->port_names[side] && !attach_port(xdp, side, error, error_size))
			return false;
	}
	if (!xdp_make_fans(xdp))
		return FAIL("cannot make the XDP device maps: %s", strerror(errno));
	return attach_steering(xdp, error, error_size);
}

void xdp_detach(struct xdp *xdp)
{
	if (xdp->front)
		front_set_next(xdp->front, -1);
	while (xdp->link_count > 0)
		close(xdp->links[--xdp->link_count]);
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		if (!xdp->has_filter[side])
			continue;

		LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = xdp->settings->ports[side].interface,
			    .attach_point = BPF_TC_INGRESS);
		LIBBPF_OPTS(bpf_tc_opts, filter, .handle = FILTER_HANDLE,
			    .priority = FILTER_PRIORITY);

		bpf_tc_detach(&hook, &filter);
	}
}
