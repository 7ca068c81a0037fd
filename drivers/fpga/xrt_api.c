#include "drivers/fpga/xrt_api.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define USUAL_ROOT "/opt/xilinx/xrt"

/* XRT ends the process if it doesn't find its core under this variable, so that is looked for. */
static void *open_library(char *error, size_t error_size)
{
	char path[PATH_MAX];

	setenv("XILINX_XRT", USUAL_ROOT, false);

	const char *root = getenv("XILINX_XRT");

	snprintf(path, sizeof(path), "%s/lib/libxrt_core.so.2", root);
	if (access(path, R_OK) != 0) {
		snprintf(error, error_size,
			 "the fpga back end needs the Xilinx runtime, and there is no %s; install "
			 "XRT and set XILINX_XRT, or use fpga-sim",
			 path);
		return NULL;
	}
	snprintf(path, sizeof(path), "%s/lib/libxrt_coreutil.so.2", root);

	/* It starts threads, so it is never unloaded. */
	void *library = dlopen(path, RTLD_NOW | RTLD_GLOBAL);

	if (!library)
		snprintf(error, error_size, "cannot load the Xilinx runtime: %s", dlerror());
	return library;
}

bool xrt_api_load(struct xrt_api *api, char *error, size_t error_size)
{
	void *library = open_library(error, error_size);
	const char *missing = NULL;

	if (!library)
		return false;
#define X(result, name, ...)               \
	api->name = dlsym(library, #name); \
	missing = api->name ? missing : #name;
	XRT_CALLS(X)
#undef X
	if (missing)
		snprintf(error, error_size, "this version of the Xilinx runtime lacks %s", missing);
	return !missing;
}
