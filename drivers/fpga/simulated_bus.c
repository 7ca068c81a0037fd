/* Finds the simulated card: a shared object, so that the daemon builds without Verilator. */
#include <dlfcn.h>
#include <stdio.h>

#include "drivers/core/plugin.h"
#include "drivers/fpga/bus.h"

struct fpga_bus *fpga_open_simulated_bus(const struct driver_config *config, char *error,
					 size_t error_size)
{
	const struct fpga_bus_provider *card = plugin_symbol(FPGA_CARD_LIBRARY, FPGA_CARD_SYMBOL);

	if (!card) {
		snprintf(error, error_size,
			 "cannot load the simulated card (%s); 'make card' builds it, and it "
			 "belongs beside this program",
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
