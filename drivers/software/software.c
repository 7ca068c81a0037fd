/* The fast path in user space. It works on the driver's own legs and sockets. */
#include "drivers/core/state.h"

static struct backend *software_open(struct driver *driver, const struct driver_config *config,
				     char *error, size_t error_size)
{
	(void)config, (void)error, (void)error_size;
	return &driver->software;
}

static bool software_forward(struct backend *backend, const struct arrival *in)
{
	struct driver *driver = (void *)((char *)backend - offsetof(struct driver, software));
	struct departure out[LEG_PATHS];
	uint32_t index = 0;
	enum verdict verdict = forward_find_leg(&driver->config.plan, in, &index);

	if (verdict == VERDICT_FORWARD)
		verdict = forward_decide(&driver->legs[index].leg, in, out);
	if (verdict == VERDICT_SLOW_PATH)
		return false;
	if (verdict == VERDICT_FORWARD) {
		driver->counts.forwarded++;
		relay_send(driver, &driver->legs[index], in, out);
	} else {
		driver->counts.drops[verdict]++;
	}
	return true;
}

const struct backend_ops software_backend = {
	.name = "software",
	.port_mode = PORTS_BOUND,
	.open = software_open,
	.forward = software_forward,
};
