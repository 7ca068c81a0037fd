/*
 * What the kernel does with one local address's packets before they are queued. Over raw IP it
 * always parts the INITs from the rest. It drops packets only if the sieve could be loaded.
 */
#pragma once

#include "drivers/sieve/sieve.h"
#include "host/sctp/stack.h"

struct filter {
	struct sctp_transport *transport;
	struct ip_address address;
	struct sieve *sieve;
	struct loop_task review;
};

/* An address without sockets leaves its filter zeroed, which then does nothing. */
void filter_init(struct filter *filter, struct sctp_transport *transport,
		 const struct ip_address *address);
void filter_free(struct filter *filter);

bool filter_attach(const struct filter *filter, int fd, bool is_for_inits);

void filter_open_port(struct filter *filter, uint16_t port);
void filter_close_port(struct filter *filter, uint16_t port);

/* To the end of the policer's window, and of each further one in which it sends more than that. */
void filter_bar(struct filter *filter, enum bar_scope scope, const struct sieve_sender *sender,
		uint64_t tolerated);
