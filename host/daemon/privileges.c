#include "host/daemon/privileges.h"

#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <unistd.h>

#include "host/base/capabilities.h"

#define FIRST_FREE_PORT 1024
#define FOR_OTHERS_FILES (CAPABILITY(DAC_OVERRIDE) | CAPABILITY(CHOWN) | CAPABILITY(FOWNER))

static bool uses(const struct config *config, const char *name)
{
	return strncmp(config->backend, name, strlen(name)) == 0 ||
	       strcmp(transport_names[config->sctp.kind], name) == 0;
}

static uint64_t for_packets(const struct config *config)
{
	bool may_switch_to_xdp = config->settings.user_plane.anchored &&
				 strcmp(config->backend, "dpdk") != 0 &&
				 config->access_interface[0] && config->core_interface[0];
	uint64_t kept = 0;

	/* Before Linux 5.8, BPF was part of CAP_SYS_ADMIN. */
	if (may_switch_to_xdp || uses(config, "af_xdp") || uses(config, "dpdk"))
		kept |= CAPABILITY(NET_ADMIN) | (capabilities_effective() & CAPABILITY(BPF)
							 ? CAPABILITY(BPF) | CAPABILITY(PERFMON)
							 : CAPABILITY(SYS_ADMIN));
	if (may_switch_to_xdp) /* for the slow path's sockets */
		kept |= CAPABILITY(NET_RAW);
	if (uses(config, "fpga")) /* a card is opened anew when the legs return to it */
		kept |= CAPABILITY(NET_ADMIN) | CAPABILITY(NET_RAW) | CAPABILITY(IPC_LOCK);
	if (uses(config, "kernel")) /* to size the buffer of each new association */
		kept |= CAPABILITY(NET_ADMIN);
	for (unsigned i = 0; i < config->settings.core.link_count; i++) {
		uint16_t port = config->settings.core.links[i].local_port;

		if (port && port < FIRST_FREE_PORT)
			kept |= CAPABILITY(NET_BIND_SERVICE);
	}
	return kept;
}

static bool may(const char *path, int mode)
{
	return faccessat(AT_FDCWD, path, mode, AT_EACCESS) == 0;
}

static bool may_write_beside(const char *path)
{
	char copy[PATH_MAX];

	snprintf(copy, sizeof(copy), "%s", path);
	return may(dirname(copy), W_OK | X_OK);
}

static unsigned reach(const struct daemon *daemon)
{
	const char *file = daemon->tuning.path;

	return may(daemon->config->state_dir, R_OK | W_OK | X_OK) +
	       may_write_beside(daemon->config->socket) + may(file, R_OK) + may_write_beside(file);
}

/* Root, started by hand on the folders of another user. */
static uint64_t for_files(const struct daemon *daemon)
{
	uint64_t all = capabilities_effective();
	unsigned with = reach(daemon);

	capabilities_use(all & ~(FOR_OTHERS_FILES | CAPABILITY(DAC_READ_SEARCH)));

	unsigned without = reach(daemon);

	capabilities_use(all);
	return without < with ? FOR_OTHERS_FILES : 0;
}

void privileges_drop(struct daemon *daemon)
{
	if (!capabilities_keep(for_packets(daemon->config) | for_files(daemon)))
		DAEMON_LOG(daemon, WARNING, MAIN, "not every thread has dropped its privileges");
}
