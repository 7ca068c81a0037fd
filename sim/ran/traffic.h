/* The numbered speech and pings that handsets send, and the judging of what arrives at a cell. */
#pragma once

#include "sim/ran/ran.h"

#define TRAFFIC_ENDLESS UINT32_MAX

/* Counts afresh, and sends that many speech frames or pings. */
void traffic_start(struct handset *handset, enum cn_domain domain, uint32_t count);
void traffic_stop(struct handset *handset, enum cn_domain domain);
bool traffic_is_sending(const struct handset *handset, enum cn_domain domain);

/* The stream that should arrive at the handset: the far end's speech, or its own pings. */
struct stream *traffic_towards(struct handset *handset, enum cn_domain domain);

/* The handlers of a visit's bearers. */
void traffic_hear(struct voice_port *port, const struct voice_frame *frame);
void traffic_receive(struct tunnel *tunnel, struct bytes packet);
