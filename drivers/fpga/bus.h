/* How the driver reaches a card: through XRT, or in a simulation of its RTL. */
#pragma once

#include "drivers/driver.h"
#include "drivers/fpga/abi.h"

/* What a register of a card that is gone reads as, as on PCI Express. */
#define FPGA_NO_ANSWER UINT32_MAX

struct fpga_bus;

struct fpga_bus_ops {
	uint32_t (*read)(struct fpga_bus *bus, uint32_t offset);
	void (*write)(struct fpga_bus *bus, uint32_t offset, uint32_t value);
	/* Copy part of `memory` to the card and from it. Left out where the two are one. */
	void (*push)(struct fpga_bus *bus, const void *start, size_t size);
	void (*pull)(struct fpga_bus *bus, const void *start, size_t size);
	/* Called when fd is readable, and while the driver waits for the card. It is brief. */
	void (*run)(struct fpga_bus *bus);
	void (*close)(struct fpga_bus *bus);
};

/* The first member of each bus's own state. */
struct fpga_bus {
	const struct fpga_bus_ops *ops;
	struct fpga_memory *memory;
	uint64_t memory_address; /* as the card sees it */
	int fd;			 /* readable when the card may have something for the driver */
	/* For each of the card's ports, a TAP device that is the kernel's end of it; or -1. */
	int host_ports[PORT_COUNT];
};

/* NULL on failure, with what is wrong and how to mend it in error. */
typedef struct fpga_bus *fpga_bus_opener(const struct driver_config *config, char *error,
					 size_t error_size);

fpga_bus_opener fpga_open_xrt_bus;
fpga_bus_opener fpga_open_simulated_bus;

/* The one symbol of the simulated card's shared object. */
struct fpga_bus_provider {
	uint32_t abi_version;
	uint32_t config_size;
	fpga_bus_opener *open;
};

#define FPGA_CARD_LIBRARY "libhnbgw-card.so"
#define FPGA_CARD_SYMBOL "hnbgw_card"

static inline void fpga_push(struct fpga_bus *bus, const void *start, size_t size)
{
	if (bus->ops->push)
		bus->ops->push(bus, start, size);
}

/* One of the counts that the card keeps in memory. */
static inline uint32_t fpga_pull_count(struct fpga_bus *bus, const _Atomic uint32_t *count)
{
	if (bus->ops->pull)
		bus->ops->pull(bus, (const void *)count, RING_CACHE_LINE);
	return atomic_load_explicit(count, memory_order_acquire);
}

static inline void fpga_pull(struct fpga_bus *bus, const void *start, size_t size)
{
	if (bus->ops->pull)
		bus->ops->pull(bus, start, size);
}
