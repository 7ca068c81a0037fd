/* The bus of fpga-sim. The card's clock runs in the daemon's loop, while it has work. */
#include "drivers/fpga/bus.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "drivers/core/fail.h"
#include "drivers/fpga/ports.h"
#include "sim/card/board.h"
#include "sim/card/splice.h"

struct simulated_bus {
	struct fpga_bus base;
	struct board board;
	struct splice splices[PORT_COUNT];
	int busy_fd; /* readable while the card has work left */
	bool busy;
};

static struct simulated_bus *simulated(struct fpga_bus *bus)
{
	return (struct simulated_bus *)bus;
}

static void set_busy(struct simulated_bus *bus, bool busy)
{
	eventfd_t ignored;

	if (busy && !bus->busy)
		eventfd_write(bus->busy_fd, 1);
	if (!busy && bus->busy)
		eventfd_read(bus->busy_fd, &ignored);
	bus->busy = busy;
}

static uint32_t read_register(struct fpga_bus *bus, uint32_t offset)
{
	return board_read(&simulated(bus)->board, offset);
}

static void write_register(struct fpga_bus *bus, uint32_t offset, uint32_t value)
{
	board_write(&simulated(bus)->board, offset, value);
	set_busy(simulated(bus), true);
}

static void run(struct fpga_bus *bus)
{
	set_busy(simulated(bus), !board_run(&simulated(bus)->board));
}

static void close_bus(struct fpga_bus *base)
{
	struct simulated_bus *bus = simulated(base);

	if (bus->board.model)
		board_run(&bus->board);
	board_close(&bus->board);
	for (enum port_side port = 0; port < PORT_COUNT; port++)
		splice_close(&bus->splices[port]);
	close(bus->busy_fd);
	close(base->fd);
	free(bus);
}

static const struct fpga_bus_ops simulated_ops = {
	.read = read_register,
	.write = write_register,
	.run = run,
	.close = close_bus,
};

static bool watch(struct simulated_bus *bus, int fd, char *error, size_t error_size)
{
	struct epoll_event event = { .events = EPOLLIN };

	return epoll_ctl(bus->base.fd, EPOLL_CTL_ADD, fd, &event) == 0 ||
	       FAIL("cannot watch the simulated card: %s", strerror(errno));
}

/* Verilator says nothing of a waveform that it cannot write. */
static bool power_up(struct simulated_bus *bus, const char *waveform, char *error,
		     size_t error_size)
{
	if (waveform[0]) {
		int file = open(waveform, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);

		if (file < 0)
			return FAIL("cannot write %s: %s", waveform, strerror(errno));
		close(file);
	}
	if (!board_open(&bus->board, waveform[0] ? waveform : NULL))
		return FAIL("no memory for the simulated card");
	bus->base.memory = bus->board.memory;
	bus->base.memory_address = CARD_MEMORY_ADDRESS;
	return true;
}

static bool plug_in(struct simulated_bus *bus, const struct driver_config *config, char *error,
		    size_t error_size)
{
	if (!config->access_interface && !config->core_interface)
		return FAIL("the fpga-sim back end needs access.interface and core.interface");
	for (enum port_side port = 0; port < PORT_COUNT; port++) {
		const char *interface = fpga_port_name(config, port);
		struct splice *splice = &bus->splices[port];

		if (interface && !(splice_open(splice, interface, error, error_size) &&
				   watch(bus, splice->taps[SPLICE_WIRE_TAP], error, error_size)))
			return false;
		bus->board.cables[port] = splice->taps[SPLICE_WIRE_TAP];
		bus->base.host_ports[port] = splice->taps[SPLICE_HOST_TAP];
	}
	return true;
}

static struct fpga_bus *open_bus(const struct driver_config *config, char *error, size_t error_size)
{
	struct simulated_bus *bus = malloc(sizeof(*bus));

	if (!bus) {
		snprintf(error, error_size, "no memory for the simulated card");
		return NULL;
	}
	*bus = (struct simulated_bus){
		.base = { .ops = &simulated_ops, .fd = epoll_create1(EPOLL_CLOEXEC) },
		.splices = { SPLICE_NONE, SPLICE_NONE },
		.busy_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC),
	};
	if (watch(bus, bus->busy_fd, error, error_size) &&
	    power_up(bus, config->fpga.waveform, error, error_size) &&
	    plug_in(bus, config, error, error_size))
		return &bus->base;
	close_bus(&bus->base);
	return NULL;
}

const struct fpga_bus_provider hnbgw_card = {
	.abi_version = FPGA_ABI_VERSION,
	.config_size = sizeof(struct driver_config),
	.open = open_bus,
};
