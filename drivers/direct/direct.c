/* No anchoring: bearers run straight between the cell and the core, and no port is opened. */
#include "drivers/backend.h"

static struct backend *direct_open(struct driver *driver, const struct driver_config *config,
				   char *error, size_t error_size)
{
	static struct backend stateless;

	(void)driver, (void)config, (void)error, (void)error_size;
	return &stateless;
}

const struct backend_ops direct_backend = {
	.name = "direct",
	.port_mode = PORTS_NONE,
	.open = direct_open,
};
