#include "host/sctp/paths.h"

#include <stdlib.h>

bool paths_init(struct paths *paths, uint64_t *handshakes_dropped)
{
	uint64_t seed;

	arc4random_buf(&seed, sizeof(seed));
	paths->handshakes_dropped = handshakes_dropped;
	return pool_init(&paths->pool, sizeof(struct path), UINT16_MAX - 1, 32) &&
	       hash_init(&paths->by_key, UINT16_MAX, seed) &&
	       hash_init(&paths->by_tag, UINT16_MAX, seed);
}

void paths_free(struct paths *paths)
{
	pool_free(&paths->pool);
	hash_free(&paths->by_key);
	hash_free(&paths->by_tag);
}

static uint64_t digest(const struct paths *paths, const struct path_key *key)
{
	return hash_bytes(&paths->by_key,
			  bytes_of(&key->remote.address, sizeof(struct ip_address))) ^
	       ((uint64_t)key->remote.port << 32 | (uint64_t)key->local_port << 16 |
		key->peer_port);
}

static bool same_ports(const struct path_key *a, const struct path_key *b)
{
	return a->carrier == b->carrier && a->local_port == b->local_port &&
	       a->peer_port == b->peer_port;
}

struct path *path_find(const struct paths *paths, const struct path_key *key)
{
	hash_for_each(path, &paths->by_key, digest(paths, key), struct path, by_key) {
		if (same_ports(&path->key, key) && path->key.remote.port == key->remote.port &&
		    ip_equal(&path->key.remote.address, &key->remote.address))
			return path;
	}
	return NULL;
}

static void set_key(struct paths *paths, struct path *path, const struct path_key *key)
{
	list_remove(&path->by_key);
	path->key = *key;
	hash_add(&paths->by_key, digest(paths, key), &path->by_key);
}

struct path *path_find_moved(struct paths *paths, const struct path_key *key, uint32_t tag)
{
	hash_for_each(path, &paths->by_tag, tag, struct path, by_tag) {
		if (path->tag != tag || !same_ports(&path->key, key))
			continue;
		if (ip_equal(&path->key.remote.address, &key->remote.address))
			set_key(paths, path, key);
		return path;
	}
	return NULL;
}

struct path *path_add(struct paths *paths, const struct path_key *key)
{
	uint32_t id;
	struct path *path = pool_take(&paths->pool, &id);

	if (!path)
		return NULL;
	path->id = id;
	set_key(paths, path, key);
	paths->by_port[path_virtual_port(path)] = path;
	return path;
}

void path_remove(struct paths *paths, struct path *path)
{
	path_confirm(paths, path);
	claim_release(&path->claim);
	list_remove(&path->by_key);
	list_remove(&path->by_tag);
	paths->by_port[path_virtual_port(path)] = NULL;
	pool_give_back(&paths->pool, path->id);
}

void path_set_tag(struct paths *paths, struct path *path, uint32_t tag)
{
	list_remove(&path->by_tag);
	path->tag = tag;
	hash_add(&paths->by_tag, tag, &path->by_tag);
}

static void drop_oldest_handshake(struct paths *paths)
{
	uint32_t oldest = paths->oldest_handshake++;
	struct path *path =
		pool_find(&paths->pool, paths->handshakes[oldest % HANDSHAKES_MAX].path);

	if (path && path->in_handshake && path->handshake == oldest) {
		++*paths->handshakes_dropped;
		path_remove(paths, path);
	}
}

void path_start_handshake(struct paths *paths, struct path *path, uint64_t now_ms)
{
	paths->in_handshake += !path->in_handshake;
	path->in_handshake = true;
	path->handshake = paths->next_handshake;
	if (paths->next_handshake - paths->oldest_handshake == HANDSHAKES_MAX)
		drop_oldest_handshake(paths);

	uint32_t slot = paths->next_handshake++ % HANDSHAKES_MAX;

	paths->handshakes[slot].path = path->id;
	paths->handshakes[slot].expires_ms = now_ms + HANDSHAKE_LIFE_MS;
}

void path_confirm(struct paths *paths, struct path *path)
{
	paths->in_handshake -= path->in_handshake;
	path->in_handshake = false;
}

void paths_expire(struct paths *paths, uint64_t now_ms)
{
	while (paths->oldest_handshake != paths->next_handshake &&
	       paths->handshakes[paths->oldest_handshake % HANDSHAKES_MAX].expires_ms <= now_ms)
		drop_oldest_handshake(paths);
}
