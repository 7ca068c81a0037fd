/* The card's Ethernet ports as the kernel knows them. */
#pragma once

#include <net/if.h>

#include "dataplane/next_hop.h"
#include "drivers/driver.h"

/* The interface that a port stands for, or NULL if the port is not used. */
const char *fpga_port_name(const struct driver_config *config, enum port_side port);

/* For FPGA_REG_ADDRESS_PORTS: an address on a port's own interface is served only there. */
uint32_t fpga_address_ports(const struct driver_config *config);

/* A non-blocking TAP device, or -1 with errno. A name with %d is replaced by the one made. */
int fpga_open_tap(char name[IFNAMSIZ]);
