#include "drivers/bypass/front.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <linux/if_link.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/bypass/front_tables.h"
#include "drivers/core/embedded_bpf.h"
#include "drivers/core/fail.h"

EMBED_BPF_OBJECT(front_object, FRONT_OBJECT)

struct front {
	struct bpf_object *object;
	int links[PORT_COUNT];
	unsigned link_count;
};

static bool set_entry(const struct front *front, const char *table, uint32_t index,
		      const void *value)
{
	int fd = bpf_object__find_map_fd_by_name(front->object, table);

	return (value ? bpf_map_update_elem(fd, &index, value, BPF_ANY)
		      : bpf_map_delete_elem(fd, &index)) == 0;
}

static bool find_interfaces(const struct bypass_config *config, const struct bypass_ports *ports,
			    struct front_settings *settings, char *error, size_t error_size)
{
	for (unsigned port = 0; port < ports->count; port++) {
		const char *name = ports->interfaces[port];

		settings->interfaces[port] = name ? if_nametoindex(name) : 0;
		if (name && !settings->interfaces[port])
			return FAIL("there is no interface named %s", name);
	}
	for (uint32_t i = 0; i < config->plan.address_count; i++)
		settings->address_interfaces[i] =
			settings->interfaces[bypass_port_of(ports, config->address_sides[i])];
	return true;
}

static bool load(struct front *front, const struct front_settings *settings, char *error,
		 size_t error_size)
{
	front->object = open_front_object();
	if (front->object && !bpf_object__load(front->object) &&
	    set_entry(front, "front_settings", 0, settings))
		return true;
	return FAIL("cannot load the XDP program: %s; kernel bypass needs Linux 6.1 and root (or "
		    "CAP_BPF, CAP_PERFMON, CAP_NET_ADMIN, CAP_NET_RAW and CAP_IPC_LOCK)",
		    strerror(errno));
}

static bool add_link(struct front *front, uint32_t interface, uint32_t mode)
{
	LIBBPF_OPTS(bpf_link_create_opts, options, .flags = mode);
	int program = bpf_program__fd(bpf_object__next_program(front->object, NULL));
	int link = bpf_link_create(program, interface, BPF_XDP, &options);

	if (link >= 0)
		front->links[front->link_count++] = link;
	return link >= 0;
}

static bool attach(struct front *front, const struct bypass_config *config, const char *name,
		   uint32_t interface, char *error, size_t error_size)
{
	char line[128];

	if (add_link(front, interface, XDP_FLAGS_DRV_MODE))
		return true;
	if (add_link(front, interface, XDP_FLAGS_SKB_MODE)) {
		snprintf(line, sizeof(line),
			 "%s has no native XDP, so the slower generic kind runs", name);
		config->log(config->log_context, false, line);
		return true;
	}
	return FAIL("cannot attach the XDP program to %s: %s%s", name, strerror(errno),
		    errno == EBUSY || errno == EEXIST ? "; another XDP program is attached to it"
						      : "");
}

struct front *front_open(const struct bypass_config *config, const struct bypass_ports *ports,
			 char *error, size_t error_size)
{
	struct front *front = calloc(1, sizeof(*front));
	struct front_settings settings = {
		.plan = config->plan,
		.sctp_to_sockets = config->signalling == SIGNALLING_BY_AF_XDP,
		.sctp_to_dpdk = config->signalling == SIGNALLING_BY_DPDK,
		.user_plane_to_dpdk = config->dpdk_user_plane,
	};
	bool opened = front && find_interfaces(config, ports, &settings, error, error_size) &&
		      load(front, &settings, error, error_size);

	for (unsigned port = 0; opened && port < ports->count; port++)
		opened = !ports->interfaces[port] ||
			 attach(front, config, ports->interfaces[port], settings.interfaces[port],
				error, error_size);
	if (opened)
		return front;
	front_close(front);
	return NULL;
}

void front_close(struct front *front)
{
	if (!front)
		return;
	while (front->link_count > 0)
		close(front->links[--front->link_count]);
	bpf_object__close(front->object);
	free(front);
}

bool front_add_socket(struct front *front, unsigned port, uint32_t queue, int fd)
{
	return set_entry(front, "front_sockets", port * FRONT_MAX_QUEUES + queue, &fd);
}

bool front_set_next(struct front *front, int program)
{
	return set_entry(front, "front_next", 0, program >= 0 ? &program : NULL);
}
