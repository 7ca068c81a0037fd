/* The XDP program in front of each bypassed interface. It goes with the process. */
#pragma once

#include "drivers/bypass/bypass.h"

struct front *front_open(const struct bypass_config *config, const struct bypass_ports *ports,
			 char *error, size_t error_size);
void front_close(struct front *front);

/* Both are false with errno. */
bool front_add_socket(struct front *front, unsigned port, uint32_t queue, int fd);
/* An interface holds one XDP program, so the xdp back end's runs behind this one. -1: none. */
bool front_set_next(struct front *front, int program);
