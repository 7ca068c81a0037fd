/* The M3UA links (RFC 4666) as the gateway drives them. Links are indexes into the settings. */
#pragma once

#include "control/base/runtime.h"

struct m3ua;
struct link_view;

void m3ua_start(struct m3ua *m3ua);
/* Says goodbye on every link and dials no more. */
void m3ua_stop(struct m3ua *m3ua);

void m3ua_link_up(struct m3ua *m3ua, unsigned index, association_id association,
		  uint16_t outbound_streams);
void m3ua_link_message(struct m3ua *m3ua, unsigned index, struct bytes raw);
void m3ua_link_down(struct m3ua *m3ua, unsigned index);

void m3ua_inspect_link(const struct m3ua *m3ua, unsigned index, struct link_view *view);
