/* Finds the simulated card, which is a shared object so that the daemon builds without Verilator.
 */
#include <dlfcn.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "drivers/fpga/bus.h"

/* Beside the program, or else wherever the dynamic linker looks. It is never unloaded. */
static void *load_library(void)
{
	char program[PATH_MAX] = "";
	char path[PATH_MAX + sizeof(FPGA_CARD_LIBRARY)];

	if (readlink("/proc/self/exe", program, sizeof(program) - 1) > 0) {
		snprintf(path, sizeof(path), "%s/%s", dirname(program), FPGA_CARD_LIBRARY);
		if (access(path, F_OK) == 0)
			return dlopen(path, RTLD_NOW);
	}
	return dlopen(FPGA_CARD_LIBRARY, RTLD_NOW);
}

struct fpga_bus *fpga_open_simulated_bus(const struct driver_config *config, char *error,
					 size_t error_size)
{
	void *library = load_library();
	const struct fpga_bus_provider *card = library ? dlsym(library, FPGA_CARD_SYMBOL) : NULL;

	if (!card) {
		snprintf(error, error_size,
			 "cannot load the simulated card (%s); 'make card' builds it, and it "
			 "belongs "
			 "beside this program",
			 dlerror());
		return NULL;
	}
	if (card->abi_version != FPGA_ABI_VERSION || card->config_size != sizeof(*config)) {
		snprintf(error, error_size,
			 FPGA_CARD_LIBRARY " is from another version; 'make card' builds it anew");
		return NULL;
	}
	return card->open(config, error, error_size);
}
