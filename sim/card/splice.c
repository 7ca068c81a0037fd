#include "sim/card/splice.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "drivers/core/embedded_bpf.h"
#include "drivers/core/fail.h"
#include "drivers/fpga/ports.h"

/* Always the same, so that a filter that was left behind is replaced. It comes before others. */
#define FILTER_HANDLE 0x4843
#define FILTER_PRIORITY 1
/* The simulation is slow, so bursts wait here. */
#define TAP_QUEUE 16384
/* Too small for IPv6, so the kernel says nothing of its own on the TAP. Redirected frames pass. */
#define TAP_MTU 68

EMBED_BPF_OBJECT(splice_object, SPLICE_OBJECT)

static const struct filter {
	const char *program;
	enum splice_device device;
	enum bpf_tc_attach_point point;
} filters[] = {
	{ "card_to_wire", SPLICE_WIRE_TAP, BPF_TC_INGRESS },
	{ "card_to_host", SPLICE_HOST_TAP, BPF_TC_INGRESS },
	{ "wire_to_card", SPLICE_INTERFACE, BPF_TC_INGRESS },
	{ "host_to_card", SPLICE_INTERFACE, BPF_TC_EGRESS },
};

#define FILTER_COUNT (sizeof(filters) / sizeof(filters[0]))

static bool configure(const char name[IFNAMSIZ], unsigned long setting, struct ifreq request)
{
	int any_socket = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	memcpy(request.ifr_name, name, IFNAMSIZ);

	bool done = ioctl(any_socket, setting, &request) == 0;

	close(any_socket);
	return done;
}

static bool open_tap(struct splice *splice, enum splice_device device, const char *pattern)
{
	char name[IFNAMSIZ] = "";

	snprintf(name, sizeof(name), "%s%%d", pattern);
	splice->taps[device] = fpga_open_tap(name);
	if (splice->taps[device] < 0)
		return false;
	splice->indexes[device] = if_nametoindex(name);
	return configure(name, SIOCSIFMTU, (struct ifreq){ .ifr_mtu = TAP_MTU }) &&
	       configure(name, SIOCSIFTXQLEN, (struct ifreq){ .ifr_qlen = TAP_QUEUE }) &&
	       configure(name, SIOCSIFFLAGS, (struct ifreq){ .ifr_flags = IFF_UP | IFF_NOARP });
}

static bool load_programs(struct splice *splice)
{
	splice->programs = open_splice_object();
	if (!splice->programs || bpf_object__load(splice->programs))
		return false;

	int devices = bpf_object__find_map_fd_by_name(splice->programs, "devices");

	for (uint32_t i = 0; i < SPLICE_DEVICES; i++) {
		if (bpf_map_update_elem(devices, &i, &splice->indexes[i], BPF_ANY))
			return false;
	}
	return true;
}

static struct bpf_tc_hook hook_of(const struct splice *splice, const struct filter *filter)
{
	LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = splice->indexes[filter->device],
		    .attach_point = filter->point);

	return hook;
}

static bool attach_filters(struct splice *splice)
{
	for (const struct filter *filter = filters; filter < filters + FILTER_COUNT; filter++) {
		struct bpf_tc_hook hook = hook_of(splice, filter);
		int program = bpf_program__fd(
			bpf_object__find_program_by_name(splice->programs, filter->program));
		LIBBPF_OPTS(bpf_tc_opts, options, .handle = FILTER_HANDLE,
			    .priority = FILTER_PRIORITY, .prog_fd = program,
			    .flags = BPF_TC_F_REPLACE);

		if ((bpf_tc_hook_create(&hook) && errno != EEXIST) ||
		    bpf_tc_attach(&hook, &options))
			return false;
	}
	return true;
}

bool splice_open(struct splice *splice, const char *interface, char *error, size_t error_size)
{
	splice->indexes[SPLICE_INTERFACE] = if_nametoindex(interface);
	if (!splice->indexes[SPLICE_INTERFACE])
		return FAIL("there is no interface named %s", interface);
	if (open_tap(splice, SPLICE_WIRE_TAP, "card-wire") &&
	    open_tap(splice, SPLICE_HOST_TAP, "card-host") && load_programs(splice) &&
	    attach_filters(splice))
		return true;
	return FAIL(
		"cannot put the simulated card into %s: %s; that needs /dev/net/tun, and root (or "
		"CAP_NET_ADMIN and CAP_BPF)",
		interface, strerror(errno));
}

void splice_close(struct splice *splice)
{
	for (size_t i = FILTER_COUNT; splice->programs && i-- > 0;) {
		struct bpf_tc_hook hook = hook_of(splice, &filters[i]);
		LIBBPF_OPTS(bpf_tc_opts, options, .handle = FILTER_HANDLE,
			    .priority = FILTER_PRIORITY);

		bpf_tc_detach(&hook, &options);
	}
	bpf_object__close(splice->programs);
	for (unsigned i = 0; i < SPLICE_INTERFACE; i++) {
		if (splice->taps[i] >= 0)
			close(splice->taps[i]);
	}
	*splice = SPLICE_NONE;
}
