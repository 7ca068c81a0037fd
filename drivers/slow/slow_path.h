/* What no fast path does: reports to control, holding packets, and GTP-U's own messages. */
#pragma once

#include "drivers/core/state.h"

bool slow_path_init(struct driver *driver);
void slow_path_free(struct driver *driver);
void slow_path_tick(struct driver *driver);

void slow_path_receive(struct driver *driver, const struct arrival *in);
/* After a leg has changed: sends or drops what was held for it, unless it must wait longer. */
void slow_path_release_held(struct driver *driver, uint32_t index);
void slow_path_send_own(struct driver *driver, uint32_t index, uint8_t path,
			const struct ring_packet *packet);

/* gtpu_messages.c. Both take a packet that has passed gtpu_check(). */
enum verdict gtpu_handle_message(struct driver *driver, const struct arrival *in);
void gtpu_refuse_tunnel(struct driver *driver, const struct arrival *in);
