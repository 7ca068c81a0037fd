/* The driver's slow path, with a back end that only looks at what it is given to send. */
#include "drivers/core/state.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/legs.h"
#include "tests/fuzz/targets.h"

static void look(struct backend *backend, const struct departure *out, const uint8_t *payload,
		 uint32_t size)
{
	(void)backend, (void)out;
	touch(bytes_of(payload, size));
}

static struct driver *open_driver(void)
{
	static const struct backend_ops looking = { .port_mode = PORTS_OWNED, .send = look };
	static struct backend backend = { .ops = &looking };
	static struct ring_pair rings;
	const struct driver_config config = { "direct", .plan = small_plan(), .rings = &rings };
	char error[256];
	struct driver *driver = driver_open(&config, error, sizeof(error));

	require(driver, "the driver starts");
	driver->backend = &backend;
	return driver;
}

/* The input comes to each port in turn. */
void fuzz_slow_path(struct bytes input)
{
	static const uint16_t ports[] = {
		GTPU_PORT,	    LEG_MUX_PORT,	LEG_FIRST_PORT,
		LEG_FIRST_PORT + 1, LEG_FIRST_PORT + 2, LEG_FIRST_PORT + 4
	};
	static struct driver *driver;
	struct leg leg;

	if (!driver)
		driver = open_driver();
	for (uint32_t i = 0; i < leg_count(&driver->config.plan); i++) {
		if (small_leg(i, &leg) &&
		    (!driver->legs[i].leg.kind || leg.flags & LEG_LEARN_SOURCE))
			require(legs_write(driver, i, &leg), "the leg is valid");
	}
	driver->error_indications_left = 1;
	for (size_t i = 0; i < ARRAY_SIZE(ports); i++)
		relay_receive(driver, &(struct arrival){ .source = host_address(0, 2),
							 .data = input.data,
							 .size = input.size,
							 .visible = input.size,
							 .port = ports[i] });
	while (ring_peek(&driver->config.rings->events))
		ring_consume(&driver->config.rings->events);
}
