/* Puts the programs into the kernel and maps their tables. */
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "drivers/core/embedded_bpf.h"
#include "drivers/core/fail.h"
#include "drivers/xdp/xdp.h"

EMBED_BPF_OBJECT(xdp_object, XDP_OBJECT)

static int table_fd(const struct xdp *xdp, const char *name)
{
	return bpf_object__find_map_fd_by_name(xdp->object, name);
}

int xdp_program_fd(const struct xdp *xdp, const char *name)
{
	return bpf_program__fd(bpf_object__find_program_by_name(xdp->object, name));
}

static void *map_table(const struct xdp *xdp, const char *name, size_t size)
{
	void *table = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, table_fd(xdp, name), 0);

	return table == MAP_FAILED ? NULL : table;
}

static bool load_object(struct xdp *xdp)
{
	xdp->object = open_xdp_object();
	return xdp->object &&
	       !bpf_map__set_max_entries(bpf_object__find_map_by_name(xdp->object, "legs"),
					 xdp->leg_count) &&
	       !bpf_object__load(xdp->object);
}

static bool open_tables(struct xdp *xdp)
{
	xdp->settings = map_table(xdp, "settings", sizeof(*xdp->settings));
	xdp->legs = map_table(xdp, "legs", xdp->leg_count * sizeof(*xdp->legs));
	xdp->next_hops = map_table(xdp, "next_hops", XDP_NEXT_HOPS * sizeof(*xdp->next_hops));
	xdp->counts_fd = table_fd(xdp, "counts");
	xdp->cpus = libbpf_num_possible_cpus();
	xdp->counts = xdp->cpus > 0 ? calloc(xdp->cpus, sizeof(*xdp->counts)) : NULL;
	return xdp->settings && xdp->legs && xdp->next_hops && xdp->counts;
}

static bool fill_tables(struct xdp *xdp, const struct leg_plan *plan)
{
	uint32_t first = 0;
	int program = xdp_program_fd(xdp, "hnbgw_tc");

	xdp->settings->plan = *plan;
	for (uint32_t i = 0; i < plan->address_count; i++) {
		uint64_t socket = driver_shared_socket(xdp->driver, i);

		if (bpf_map_update_elem(table_fd(xdp, "shared_sockets"), &i, &socket, BPF_ANY))
			return false;
	}
	return !bpf_map_update_elem(table_fd(xdp, "tc_programs"), &first, &program, BPF_ANY);
}

bool xdp_load(struct xdp *xdp, const struct leg_plan *plan, char *error, size_t error_size)
{
	xdp->leg_count = leg_count(plan);
	if (load_object(xdp) && open_tables(xdp) && fill_tables(xdp, plan))
		return true;
	return FAIL(
		"cannot load the XDP programs: %s; they need Linux 6.1 and root (or CAP_BPF, "
		"CAP_PERFMON, CAP_NET_ADMIN and CAP_NET_RAW), the software back end needs neither",
		strerror(errno));
}

void xdp_unload(struct xdp *xdp)
{
	if (xdp->settings)
		munmap(xdp->settings, sizeof(*xdp->settings));
	if (xdp->legs)
		munmap(xdp->legs, xdp->leg_count * sizeof(*xdp->legs));
	if (xdp->next_hops)
		munmap(xdp->next_hops, XDP_NEXT_HOPS * sizeof(*xdp->next_hops));
	free(xdp->counts);
	bpf_object__close(xdp->object);
}
