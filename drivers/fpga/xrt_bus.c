/* An Alveo card through XRT. The rings are a buffer on the card, of which the host has a copy. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "drivers/core/fail.h"
#include "drivers/fpga/bus.h"
#include "drivers/fpga/ports.h"
#include "drivers/fpga/xrt_api.h"

/* As in fpga/vitis/kernel.xml. */
#define KERNEL_NAME "hnbgw_kernel"
#define MEMORY_ARGUMENT 0
/* The kernel has no interrupt. */
#define POLL_NS 1000000

struct xrt_bus {
	struct fpga_bus base;
	struct xrt_api xrt;
	void *device;
	void *kernel;
	void *buffer;
	bool lost; /* a call failed: from then on the card doesn't answer */
};

static struct xrt_bus *xrt_bus_of(struct fpga_bus *bus)
{
	return (struct xrt_bus *)bus;
}

static uint32_t read_register(struct fpga_bus *base, uint32_t offset)
{
	struct xrt_bus *bus = xrt_bus_of(base);
	uint32_t value = 0;

	bus->lost = bus->lost || bus->xrt.xrtKernelReadRegister(bus->kernel, offset, &value);
	return bus->lost ? FPGA_NO_ANSWER : value;
}

/* It is tried even when the card is lost, for the write that stops it. */
static void write_register(struct fpga_bus *base, uint32_t offset, uint32_t value)
{
	struct xrt_bus *bus = xrt_bus_of(base);

	if ((!bus->lost || offset == FPGA_REG_CONTROL) &&
	    bus->xrt.xrtKernelWriteRegister(bus->kernel, offset, value))
		bus->lost = true;
}

static void sync_part(struct xrt_bus *bus, unsigned direction, const void *start, size_t size)
{
	size_t offset = (const char *)start - (const char *)bus->base.memory;

	bus->lost = bus->lost || bus->xrt.xrtBOSync(bus->buffer, direction, size, offset);
}

static void push(struct fpga_bus *bus, const void *start, size_t size)
{
	sync_part(xrt_bus_of(bus), XRT_SYNC_TO_DEVICE, start, size);
}

static void pull(struct fpga_bus *bus, const void *start, size_t size)
{
	sync_part(xrt_bus_of(bus), XRT_SYNC_FROM_DEVICE, start, size);
}

/* The card has a clock of its own: there is only the timer to acknowledge. */
static void run(struct fpga_bus *bus)
{
	uint64_t expiries;

	if (read(bus->fd, &expiries, sizeof(expiries)) < 0 && errno != EAGAIN)
		xrt_bus_of(bus)->lost = true;
}

static void close_bus(struct fpga_bus *base)
{
	struct xrt_bus *bus = xrt_bus_of(base);

	for (enum port_side port = 0; port < PORT_COUNT; port++) {
		if (base->host_ports[port] >= 0)
			close(base->host_ports[port]);
	}
	if (base->fd >= 0)
		close(base->fd);
	if (bus->buffer)
		bus->xrt.xrtBOFree(bus->buffer);
	if (bus->kernel)
		bus->xrt.xrtKernelClose(bus->kernel);
	if (bus->device)
		bus->xrt.xrtDeviceClose(bus->device);
	free(bus);
}

static const struct fpga_bus_ops xrt_ops = {
	.read = read_register,
	.write = write_register,
	.push = push,
	.pull = pull,
	.run = run,
	.close = close_bus,
};

static bool open_kernel(struct xrt_bus *bus, const struct fpga_config *config, char *error,
			size_t error_size)
{
	unsigned char uuid[XRT_UUID_SIZE];

	bus->device = bus->xrt.xrtDeviceOpen(config->device);
	if (!bus->device)
		return FAIL(
			"XRT finds no card with index %u; see 'xbutil examine', or use fpga-sim",
			config->device);
	if (!config->xclbin[0])
		return FAIL("the fpga back end needs user_plane.fpga.xclbin");
	if (access(config->xclbin, R_OK) != 0)
		return FAIL("cannot read %s: %s", config->xclbin, strerror(errno));
	if (bus->xrt.xrtDeviceLoadXclbinFile(bus->device, config->xclbin) ||
	    bus->xrt.xrtDeviceGetXclbinUUID(bus->device, uuid))
		return FAIL(
			"XRT cannot load %s; it must be an xclbin built for this card's platform",
			config->xclbin);
	bus->kernel = bus->xrt.xrtPLKernelOpenExclusive(bus->device, uuid, KERNEL_NAME);
	return bus->kernel ||
	       FAIL("%s has no " KERNEL_NAME ", or another process is using it", config->xclbin);
}

static bool open_memory(struct xrt_bus *bus, char *error, size_t error_size)
{
	int bank = bus->xrt.xrtKernelArgGroupId(bus->kernel, MEMORY_ARGUMENT);

	if (bank >= 0)
		bus->buffer = bus->xrt.xrtBOAlloc(bus->device, sizeof(struct fpga_memory), 0, bank);
	if (bus->buffer)
		bus->base.memory = bus->xrt.xrtBOMap(bus->buffer);
	if (!bus->base.memory)
		return FAIL("XRT cannot allocate %zu bytes for the rings",
			    sizeof(struct fpga_memory));
	bus->base.memory_address = bus->xrt.xrtBOAddress(bus->buffer);
	return true;
}

/* The administrator makes the devices, so that their addresses and routes outlive the daemon. */
static bool open_ports(struct xrt_bus *bus, const struct driver_config *config, char *error,
		       size_t error_size)
{
	if (!config->access_interface && !config->core_interface)
		return FAIL("the fpga back end needs access.interface and core.interface");
	for (enum port_side port = 0; port < PORT_COUNT; port++) {
		const char *interface = fpga_port_name(config, port);
		char name[IFNAMSIZ];

		if (!interface)
			continue;
		snprintf(name, sizeof(name), "%s", interface);
		if (if_nametoindex(interface))
			bus->base.host_ports[port] = fpga_open_tap(name);
		if (bus->base.host_ports[port] < 0)
			return FAIL(
				"cannot use %s as a port of the card: %s; make it with 'ip tuntap "
				"add %s mode tap'",
				interface, strerror(errno), interface);
	}
	return true;
}

static bool start_timer(struct xrt_bus *bus, char *error, size_t error_size)
{
	const struct itimerspec period = { { .tv_nsec = POLL_NS }, { .tv_nsec = POLL_NS } };

	bus->base.fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
	return timerfd_settime(bus->base.fd, 0, &period, NULL) == 0 ||
	       FAIL("cannot start a timer: %s", strerror(errno));
}

struct fpga_bus *fpga_open_xrt_bus(const struct driver_config *config, char *error,
				   size_t error_size)
{
	struct xrt_bus *bus = calloc(1, sizeof(*bus));

	if (!bus) {
		snprintf(error, error_size, "no memory for the card");
		return NULL;
	}
	bus->base = (struct fpga_bus){ .ops = &xrt_ops, .fd = -1, .host_ports = { -1, -1 } };
	if (xrt_api_load(&bus->xrt, error, error_size) &&
	    open_kernel(bus, &config->fpga, error, error_size) &&
	    open_memory(bus, error, error_size) && open_ports(bus, config, error, error_size) &&
	    start_timer(bus, error, error_size))
		return &bus->base;
	close_bus(&bus->base);
	return NULL;
}
