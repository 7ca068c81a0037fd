#include "host/cli/host_checks.h"

#include <dlfcn.h>
#include <glob.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "drivers/core/plugin.h"
#include "drivers/dpdk/dpdk.h"
#include "drivers/fpga/bus.h"
#include "drivers/fpga/xrt_api.h"
#include "host/base/capabilities.h"
#include "host/base/text_file.h"
#include "host/config/key.h"
#include "host/management/fields.h"

#define LEAST_HUGE_MEGABYTES 256

void find(struct examination *examination, const char *check, enum finding finding,
	  const char *remedy, const char *format, ...)
{
	static const char *const results[] = { "ok", "warning", "fault" };
	char text[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	examination->faults += finding == FINDING_FAULT;
	json_array_append_new(
		examination->findings,
		json_pack("{s:s, s:s, s:o, s:o}", "check", check, "result", results[finding],
			  "text", foreign_json(text), "remedy",
			  foreign_json(finding != FINDING_OK && remedy ? remedy : "")));
}

bool examination_uses(const struct examination *examination, const char *name)
{
	return strcmp(examination->config->backend, name) == 0 ||
	       strcmp(transport_names[examination->config->sctp.kind], name) == 0;
}

/* The number that a file in /proc or /sys starts with, or -1. */
static long read_kernel_number(const char *path)
{
	FILE *file = fopen(path, "re");
	char line[32];
	long number = file && fgets(line, sizeof(line), file) ? strtol(line, NULL, 10) : -1;

	if (file)
		fclose(file);
	return number;
}

static void check_privileges(struct examination *examination)
{
	static const struct {
		uint64_t capability;
		const char *name, *users[7];
	} needs[] = {
		{ CAPABILITY(NET_RAW), "CAP_NET_RAW", { "raw", "af_xdp", "dpdk", "fpga-sim" } },
		{ CAPABILITY(NET_ADMIN),
		  "CAP_NET_ADMIN",
		  { "xdp", "af_xdp", "dpdk", "fpga", "fpga-sim" } },
		{ CAPABILITY(BPF) | CAPABILITY(SYS_ADMIN), "CAP_BPF", { "xdp", "af_xdp" } },
		{ CAPABILITY(PERFMON) | CAPABILITY(SYS_ADMIN), "CAP_PERFMON", { "xdp", "af_xdp" } },
		{ CAPABILITY(IPC_LOCK), "CAP_IPC_LOCK", { "af_xdp", "dpdk" } },
	};
	struct phrase missing = { "" };

	for (size_t i = 0; i < ARRAY_SIZE(needs); i++) {
		bool is_needed = false;

		for (const char *const *user = needs[i].users; *user; user++)
			is_needed |= examination_uses(examination, *user);
		if (is_needed && !(capabilities_effective() & needs[i].capability))
			missing = phrase("%s %s", missing.text, needs[i].name);
	}
	if (examination->is_running)
		find(examination, "privileges", FINDING_OK, NULL, "the gateway is running");
	else if (missing.text[0])
		find(examination, "privileges", FINDING_FAULT,
		     "start it by its systemd unit or as root; the udp transport with the software "
		     "back end needs no privilege",
		     "this user lacks%s", missing.text);
	else
		find(examination, "privileges", FINDING_OK, NULL,
		     "this user has all that it needs");
}

/* Opening an SCTP socket would load the module, which is the very thing that may be in the way. */
static void check_kernel_sctp(struct examination *examination)
{
	bool is_loaded = access("/proc/net/sctp", F_OK) == 0;
	enum transport_kind kind = examination->config->sctp.kind;
	struct rlimit files;

	if (kind == TRANSPORT_RAW)
		find(examination, "kernel SCTP", is_loaded ? FINDING_WARNING : FINDING_OK,
		     "'modprobe -r sctp' if nothing else uses it, or set 'transport: kernel'", "%s",
		     is_loaded
			     ? "loaded: it aborts the cells' associations whenever the gateway is "
			       "not holding its ports"
			     : "not loaded, so not in the way");
	if (kind != TRANSPORT_KERNEL)
		return;
	find(examination, "kernel SCTP", is_loaded ? FINDING_OK : FINDING_FAULT,
	     "'modprobe sctp', and name it in /etc/modules; or set 'transport: raw'", "%s",
	     is_loaded ? "loaded" : "not loaded");
	if (getrlimit(RLIMIT_NOFILE, &files) == 0)
		find(examination, "open files",
		     files.rlim_max > examination->config->sctp.max_associations ? FINDING_OK
										 : FINDING_WARNING,
		     "raise the hard limit ('ulimit -Hn', or LimitNOFILE= in the unit)",
		     "%lu are allowed, for %u associations", (unsigned long)files.rlim_max,
		     examination->config->sctp.max_associations);
}

/* For the program that steers every RTP port to one socket. */
static void check_kernel_version(struct examination *examination)
{
	struct utsname system;

	if (uname(&system) == 0)
		find(examination, "kernel",
		     strverscmp(system.release, "5.9") >= 0 ? FINDING_OK : FINDING_FAULT,
		     "XDP here needs Linux 5.9 or later; or set 'user_plane.backend: software'",
		     "Linux %s", system.release);
}

static void check_state_dir(struct examination *examination)
{
	char nearest[PATH_SIZE + 2];

	snprintf(nearest, sizeof(nearest), "%s%s",
		 examination->config->state_dir[0] == '/' ? "" : "./",
		 examination->config->state_dir);
	while (access(nearest, F_OK) != 0 && strrchr(nearest, '/'))
		*strrchr(nearest, '/') = '\0';

	bool is_writable =
		examination->is_running || euidaccess(nearest[0] ? nearest : "/", W_OK | X_OK) == 0;

	find(examination, "state_dir", is_writable ? FINDING_OK : FINDING_FAULT,
	     "give it to the user that runs the gateway, or set 'state_dir'", "%s %s be written",
	     examination->config->state_dir, is_writable ? "can" : "cannot");
}

static void check_huge_pages(struct examination *examination)
{
	long megabytes = 0;
	glob_t sizes;

	if (glob("/sys/kernel/mm/hugepages/hugepages-*kB/free_hugepages", 0, NULL, &sizes) == 0) {
		for (size_t i = 0; i < sizes.gl_pathc; i++)
			megabytes += read_kernel_number(sizes.gl_pathv[i]) *
				     strtol(strrchr(sizes.gl_pathv[i], '-') + 1, NULL, 10) / 1024;
		globfree(&sizes);
	}
	find(examination, "huge pages",
	     examination->is_running || megabytes >= LEAST_HUGE_MEGABYTES ? FINDING_OK
	     : megabytes						  ? FINDING_WARNING
									  : FINDING_FAULT,
	     "'sysctl vm.nr_hugepages=512'; or, without a PCI device, 'dpdk.huge_pages: false'",
	     "%ld MB are free", megabytes);
}

static void check_plugin(struct examination *examination, const char *file, const char *symbol,
			 const char *remedy)
{
	bool loads = plugin_symbol(file, symbol);

	find(examination, "plug-in", loads ? FINDING_OK : FINDING_FAULT, remedy, "%s",
	     loads ? file : dlerror());
}

static void check_card(struct examination *examination)
{
	const char *xclbin = examination->config->fpga.xclbin;
	struct xrt_api api;
	struct error error;
	bool loads = xrt_api_load(&api, error.text, sizeof(error.text));
	bool is_readable = euidaccess(xclbin, R_OK) == 0;

	find(examination, "XRT", loads ? FINDING_OK : FINDING_FAULT,
	     "install the card's runtime, and name its folder in XILINX_XRT", "%s",
	     loads ? "it loads" : error.text);
	find(examination, "bitstream", is_readable ? FINDING_OK : FINDING_FAULT,
	     "name the card's .xclbin in 'user_plane.fpga.xclbin'", "'%s' %s be read", xclbin,
	     is_readable ? "can" : "cannot");
}

void examine_host(struct examination *examination)
{
	check_privileges(examination);
	check_state_dir(examination);
	check_kernel_sctp(examination);
	examine_network(examination);
	if (examination_uses(examination, "xdp") || examination_uses(examination, "af_xdp"))
		check_kernel_version(examination);
	if (examination_uses(examination, "dpdk"))
		check_plugin(examination, DPDK_PLUGIN_FILE, DPDK_PLUGIN_SYMBOL,
			     "install what the package suggests; from source, build with "
			     "libdpdk-dev installed");
	if (examination_uses(examination, "dpdk") && examination->config->dpdk.huge_pages)
		check_huge_pages(examination);
	if (examination->config->settings.broadband_policy.enabled)
		check_plugin(examination, DIAMETER_LIBRARY, DIAMETER_SYMBOL,
			     "install what the package suggests");
	if (examination_uses(examination, "fpga"))
		check_card(examination);
	if (examination_uses(examination, "fpga-sim"))
		check_plugin(examination, FPGA_CARD_LIBRARY, FPGA_CARD_SYMBOL, "'make card'");
}
