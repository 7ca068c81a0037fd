/* Makes the device maps through which XDP sends. fan.bpf.h says how they are used. */
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <unistd.h>

#include "drivers/xdp/xdp.h"

static bool fill_fan(int fan, uint32_t size, struct bpf_devmap_val entry)
{
	for (uint32_t i = 0; i < size; i++) {
		if (bpf_map_update_elem(fan, &i, &entry, BPF_ANY))
			return false;
	}
	return true;
}

static bool make_fans_of_port(struct xdp *xdp, enum port_side side)
{
	struct bpf_devmap_val entry = {
		.ifindex = xdp->settings->ports[side].interface,
		.bpf_prog.fd = xdp_program_fd(xdp, "hnbgw_fill"),
	};
	uint32_t keys[FANS_PER_PORT];
	int fans[FANS_PER_PORT];
	uint32_t count = 0;
	bool made = true;

	for (; made && count < FANS_PER_PORT; count++) {
		keys[count] = side * FANS_PER_PORT + count;
		fans[count] = bpf_map_create(BPF_MAP_TYPE_DEVMAP, "hnbgw_fan", sizeof(uint32_t),
					     sizeof(entry), fan_size(count), NULL);
		made = fans[count] >= 0 && fill_fan(fans[count], fan_size(count), entry);
	}

	uint32_t batch = count;

	/* In one batch, because the kernel waits for running programs after each call. */
	made = made && !bpf_map_update_batch(bpf_object__find_map_fd_by_name(xdp->object, "fans"),
					     keys, fans, &batch, NULL);
	while (count-- > 0) {
		if (fans[count] >= 0)
			close(fans[count]);
	}
	return made;
}

bool xdp_make_fans(struct xdp *xdp)
{
	for (enum port_side side = 0; side < PORT_COUNT; side++) {
		if (xdp->port_names[side] && !make_fans_of_port(xdp, side))
			return false;
	}
	return true;
}
