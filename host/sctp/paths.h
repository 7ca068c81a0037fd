/*
 * usrsctp takes time in proportion to the number of addresses it knows, and finds a dialling peer
 * by its port alone, which is the same for all cells. So it is shown one address, and each pair of
 * real endpoints, a path, appears there as a port of its own. Each instance of the library has its
 * own ports.
 */
#pragma once

#include "control/base/hash.h"
#include "host/sctp/carrier.h"
#include "host/sctp/claim.h"

/* Paths that peers can make an instance keep by INITs alone. */
#define HANDSHAKES_MAX 16384U
#define HANDSHAKE_LIFE_MS 60000

struct path_key {
	struct carrier *carrier;
	struct endpoint remote; /* as the carrier takes it */
	uint16_t local_port, peer_port;
};

struct path {
	uint32_t id; /* its low 16 bits are the virtual port */
	struct instance *instance;
	struct path_key key;
	uint64_t digest; /* of the key */
	struct list_node by_key, by_tag;
	uint32_t tag; /* that the peer puts in its packets; 0: not known yet */

	bool in_handshake; /* the stack keeps no state for it yet */
	uint32_t handshake;
	bool dialled;
	struct claim claim; /* of a dial's local port */

	uint32_t stack_id; /* usrsctp's name for the association; 0 in a worker's paths */
	uint8_t restarts;
	struct bundle *bundle; /* of a busy user, from its first message on */
	const struct transport_user *user;
	struct association *association; /* NULL before it is up, and while it shuts down */
	bool discarding;		 /* the rest of an oversize message */
	uint16_t discarding_stream;
};

struct instance {
	struct worker *worker; /* NULL: it is in this process */
	struct pool paths;
	uint32_t in_handshake;
	uint32_t oldest_handshake, next_handshake;
	struct {
		uint32_t path;
		uint64_t expires_ms;
	} handshakes[HANDSHAKES_MAX];
};

struct paths {
	struct hash by_key, by_tag;
	struct instance *instances; /* this process's, then those of the workers */
	uint32_t instance_count;
	uint64_t *handshakes_dropped;
};

static inline uint16_t path_virtual_port(const struct path *path)
{
	return path->id & UINT16_MAX;
}

/* Takes zeroed memory. */
bool paths_init(struct paths *paths, uint32_t workers, uint64_t *handshakes_dropped);
void paths_free(struct paths *paths);

struct path_cursor {
	uint32_t instance, index;
};

/* The next path of any instance, from a zeroed cursor on; NULL at the end. */
struct path *paths_next(const struct paths *paths, struct path_cursor *cursor);

/* Seeded, so that a peer can't make its own equal another's. */
uint64_t path_key_digest(const struct paths *paths, const struct path_key *key);
/* That of the key's remote address alone. */
uint64_t path_address_digest(const struct path_key *key, uint64_t key_digest);

struct path *path_find(const struct paths *paths, const struct path_key *key);
struct path *path_find_by_digest(const struct paths *paths, const struct path_key *key,
				 uint64_t digest);
/*
 * For a packet whose key is unknown: the path with its ports and tag. The peer is multihomed, or a
 * NAT gave it another UDP port, which the path then follows (RFC 6951 5.4).
 */
struct path *path_find_moved(struct paths *paths, const struct path_key *key, uint32_t tag);

/* A running worker with room, by the peer; NULL if there is none. */
struct instance *paths_choose_worker(const struct paths *paths, const struct path_key *key);
struct path *path_add(struct paths *paths, struct instance *instance, const struct path_key *key);
void path_remove(struct path *path);
void path_set_tag(struct paths *paths, struct path *path, uint32_t tag);

/* The path is removed when its time is up, or newer ones need the room, unless it is confirmed. */
void path_start_handshake(struct paths *paths, struct path *path, uint64_t now_ms);
void path_confirm(struct path *path);
void paths_expire(struct paths *paths, uint64_t now_ms);
