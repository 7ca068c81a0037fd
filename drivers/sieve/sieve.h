/*
 * Has the kernel drop the SCTP packets that one local address would only read and throw away:
 * those of barred senders, and over raw IP those for a port that is not ours. They then take no
 * room in the queue that all peers share. Only opening it needs privileges.
 */
#pragma once

#include "drivers/sieve/tables.h"

struct sieve;

/* NULL, with errno, if the kernel refuses. */
struct sieve *sieve_open(bool is_udp);
void sieve_close(struct sieve *sieve);

/* Over raw IP, one socket gets the INITs and another the rest. Over UDP, the latter gets all. */
bool sieve_attach(const struct sieve *sieve, int fd, bool is_for_inits);

/* A port is ours while it has been opened more often than closed. */
void sieve_open_port(struct sieve *sieve, uint16_t port);
void sieve_close_port(struct sieve *sieve, uint16_t port);

/*
 * The bar lasts until a review finds that it has dropped no more than `tolerated` packets since the
 * one before. False if the sender is barred already, or there is no room.
 */
bool sieve_bar(struct sieve *sieve, enum bar_scope scope, const struct sieve_sender *sender,
	       uint64_t tolerated);
/* Adds the packets dropped since the last review. True if a bar is left. */
bool sieve_review(struct sieve *sieve, uint64_t *drops);
