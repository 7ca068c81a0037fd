/*
 * A pcap file of the simulator's traffic. With an interface it holds what the kernel saw there.
 * Without one it needs no privilege, and holds each datagram inside IP and UDP headers made here.
 */
#pragma once

#include "sim/base/options.h"

struct capture;

struct capture *capture_open(struct loop *loop, const struct options *options, struct error *error);
/* False if the file is incomplete. */
bool capture_close(struct capture *capture, struct error *error);

/* Both do nothing while an interface is captured. The second is the transport's tap. */
void capture_udp(struct capture *capture, const struct endpoint *from, const struct endpoint *to,
		 struct bytes payload);
void capture_sctp(void *context, bool sent, const struct ip_address *source,
		  const struct ip_address *destination, struct bytes packet);
