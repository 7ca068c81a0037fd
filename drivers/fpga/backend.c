/*
 * The back ends fpga and fpga-sim, which differ only in their bus. The card is the host's network
 * interface too, so this also carries the kernel's frames between the card and its TAP devices.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#include "drivers/fpga/card.h"

#define FRAMES_PER_POLL 64

struct fpga {
	struct backend base;
	struct driver *driver;
	struct fpga_card card;
	uint64_t checked_ms;
	uint64_t not_sent, not_received; /* frames lost between the card and the kernel */
};

static struct fpga *fpga_of(struct backend *backend)
{
	return (struct fpga *)backend;
}

static void give_to_kernel(void *context, enum port_side port, const uint8_t *data, size_t size)
{
	struct fpga *fpga = context;

	if (write(fpga->card.bus->host_ports[port], data, size) < 0)
		fpga->not_received++;
}

/* False if there is no frame, or no room for one. */
static bool take_from_kernel(struct fpga *fpga, enum port_side port)
{
	int tap = fpga->card.bus->host_ports[port];
	struct fpga_frame *frame = tap >= 0 ? fpga_claim_frame(&fpga->card) : NULL;
	uint8_t excess;

	if (!frame)
		return false;

	struct iovec parts[] = { { frame->data, sizeof(frame->data) }, { &excess, 1 } };
	ssize_t size = readv(tap, parts, 2);

	if (size < 0 && errno != EAGAIN && errno != EINTR)
		fpga_card_fail(&fpga->card, "one of the card's TAP devices is gone");
	if (size <= 0)
		return false;
	if (size > FPGA_FRAME_MAX) {
		fpga->not_sent++;
		return true;
	}
	frame->header = (struct fpga_frame_header){ .size = size, .port = port };
	fpga_commit_frame(&fpga->card);
	return true;
}

static void send_kernel_frames(struct fpga *fpga)
{
	unsigned taken = 0;

	for (enum port_side port = 0; port < PORT_COUNT; port++) {
		for (unsigned i = 0; i < FRAMES_PER_POLL && take_from_kernel(fpga, port); i++)
			taken++;
	}
	if (taken)
		fpga_send_frames(&fpga->card);
}

static uint64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
}

static void fpga_poll(struct backend *backend)
{
	struct fpga *fpga = fpga_of(backend);
	struct fpga_card *card = &fpga->card;
	uint64_t now = now_ms();

	send_kernel_frames(fpga);
	card->bus->ops->run(card->bus);
	fpga_read_events(card);
	fpga_receive_frames(card, give_to_kernel, fpga);
	if (now - fpga->checked_ms >= FPGA_CHECK_MS) {
		fpga->checked_ms = now;
		fpga_card_check(card);
	}
	if (card->failure[0])
		driver_backend_failed(fpga->driver, card->failure);
}

/* The last frames are the goodbyes to the cells and the core. */
static void fpga_close(struct backend *backend)
{
	struct fpga *fpga = fpga_of(backend);
	struct fpga_bus *bus = fpga->card.bus;

	send_kernel_frames(fpga);
	fpga_card_await(&fpga->card, fpga_frames_are_sent);
	fpga_card_stop(&fpga->card);
	bus->ops->close(bus);
	free(fpga);
}

static bool watch_bus(struct driver *driver, const struct fpga_bus *bus)
{
	for (enum port_side port = 0; port < PORT_COUNT; port++) {
		if (bus->host_ports[port] >= 0 && !driver_watch(driver, bus->host_ports[port]))
			return false;
	}
	return driver_watch(driver, bus->fd);
}

static struct backend *open_on(struct fpga_bus *bus, struct driver *driver,
			       const struct driver_config *config, char *error, size_t error_size)
{
	if (!bus)
		return NULL;

	struct fpga *fpga = calloc(1, sizeof(*fpga));

	if (!fpga || !watch_bus(driver, bus)) {
		snprintf(error, error_size, "cannot watch the card: %s", strerror(errno));
	} else if (fpga_card_start(&fpga->card, bus, config, error, error_size)) {
		fpga->base.next_hops = fpga->card.next_hops;
		fpga->driver = driver;
		return &fpga->base;
	}
	free(fpga);
	bus->ops->close(bus);
	return NULL;
}

static struct backend *open_real(struct driver *driver, const struct driver_config *config,
				 char *error, size_t error_size)
{
	return open_on(fpga_open_xrt_bus(config, error, error_size), driver, config, error,
		       error_size);
}

static struct backend *open_simulated(struct driver *driver, const struct driver_config *config,
				      char *error, size_t error_size)
{
	return open_on(fpga_open_simulated_bus(config, error, error_size), driver, config, error,
		       error_size);
}

static void write_leg(struct backend *backend, uint32_t index, const struct leg *leg)
{
	fpga_write_leg(&fpga_of(backend)->card, index, leg);
}

static void write_next_hop(struct backend *backend, uint16_t index, const struct next_hop *hop)
{
	fpga_write_next_hop(&fpga_of(backend)->card, index, hop);
}

static bool has_room(struct backend *backend)
{
	return fpga_has_room(&fpga_of(backend)->card);
}

static bool is_settled(struct backend *backend)
{
	return fpga_is_settled(&fpga_of(backend)->card);
}

static void add_counts(struct backend *backend, struct backend_counts *counts)
{
	struct fpga *fpga = fpga_of(backend);

	fpga_card_add_counts(&fpga->card, counts);
	counts->drops[DROP_SEND_FAILED] += fpga->not_sent;
	counts->drops[DROP_RECEIVE_FAILED] += fpga->not_received;
}

static void add_leg_stats(struct backend *backend, uint32_t index, struct driver_leg_stats *stats)
{
	fpga_card_add_leg_stats(&fpga_of(backend)->card, index, stats);
}

#define FPGA_OPS                                                                          \
	.port_mode = PORTS_BOUND, .close = fpga_close, .write_leg = write_leg,            \
	.write_next_hop = write_next_hop, .has_room = has_room, .is_settled = is_settled, \
	.poll = fpga_poll, .add_counts = add_counts, .add_leg_stats = add_leg_stats

const struct backend_ops fpga_backend = { .name = "fpga", .open = open_real, FPGA_OPS };
const struct backend_ops fpga_sim_backend = { .name = "fpga-sim",
					      .open = open_simulated,
					      FPGA_OPS };
