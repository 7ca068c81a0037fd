#include "host/sctp/paths.h"

#include <stdlib.h>

#include "host/sctp/instance.h"
#include "host/sctp/worker.h"

bool paths_init(struct paths *paths, uint32_t workers, uint64_t *handshakes_dropped)
{
	uint32_t expected = UINT16_MAX + workers * USRSCTP_MAX_ASSOCIATIONS;
	uint64_t seed;

	arc4random_buf(&seed, sizeof(seed));
	paths->handshakes_dropped = handshakes_dropped;
	paths->instances = calloc(workers + 1, sizeof(*paths->instances));
	while (paths->instances && paths->instance_count <= workers) {
		if (!pool_init(&paths->instances[paths->instance_count++].paths,
			       sizeof(struct path), UINT16_MAX - 1, 32))
			return false;
	}
	return paths->instances && hash_init(&paths->by_key, expected, seed) &&
	       hash_init(&paths->by_tag, expected, seed);
}

void paths_free(struct paths *paths)
{
	for (uint32_t i = 0; i < paths->instance_count; i++)
		pool_free(&paths->instances[i].paths);
	free(paths->instances);
	hash_free(&paths->by_key);
	hash_free(&paths->by_tag);
}

struct path *paths_next(const struct paths *paths, struct path_cursor *cursor)
{
	for (; cursor->instance < paths->instance_count; cursor->instance++, cursor->index = 0) {
		struct path *path =
			pool_next(&paths->instances[cursor->instance].paths, &cursor->index);

		if (path)
			return path;
	}
	return NULL;
}

static uint64_t ports_of(const struct path_key *key)
{
	return (uint64_t)key->remote.port << 32 | (uint64_t)key->local_port << 16 | key->peer_port;
}

uint64_t path_key_digest(const struct paths *paths, const struct path_key *key)
{
	return hash_bytes(&paths->by_key,
			  bytes_of(&key->remote.address, sizeof(struct ip_address))) ^
	       ports_of(key);
}

uint64_t path_address_digest(const struct path_key *key, uint64_t key_digest)
{
	return key_digest ^ ports_of(key);
}

static bool same_ports(const struct path_key *a, const struct path_key *b)
{
	return a->carrier == b->carrier && a->local_port == b->local_port &&
	       a->peer_port == b->peer_port;
}

struct path *path_find_by_digest(const struct paths *paths, const struct path_key *key,
				 uint64_t digest)
{
	hash_for_each(path, &paths->by_key, digest, struct path, by_key) {
		if (same_ports(&path->key, key) && path->key.remote.port == key->remote.port &&
		    ip_equal(&path->key.remote.address, &key->remote.address))
			return path;
	}
	return NULL;
}

struct path *path_find(const struct paths *paths, const struct path_key *key)
{
	return path_find_by_digest(paths, key, path_key_digest(paths, key));
}

static void set_key(struct paths *paths, struct path *path, const struct path_key *key)
{
	list_remove(&path->by_key);
	path->key = *key;
	path->digest = path_key_digest(paths, key);
	hash_add(&paths->by_key, path->digest, &path->by_key);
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

struct instance *paths_choose_worker(const struct paths *paths, const struct path_key *key)
{
	uint32_t workers = paths->instance_count - 1;
	uint32_t first = hash_mix(path_key_digest(paths, key)) % workers;

	for (uint32_t i = 0; i < workers; i++) {
		struct instance *instance = &paths->instances[1 + (first + i) % workers];

		if (worker_is_running(instance->worker) &&
		    instance->paths.live - instance->in_handshake < USRSCTP_MAX_ASSOCIATIONS)
			return instance;
	}
	return NULL;
}

struct path *path_add(struct paths *paths, struct instance *instance, const struct path_key *key)
{
	uint32_t id;
	struct path *path = pool_take(&instance->paths, &id);

	if (!path)
		return NULL;
	path->id = id;
	path->instance = instance;
	set_key(paths, path, key);
	return path;
}

void path_remove(struct path *path)
{
	instance_forget(path);
	path_confirm(path);
	claim_release(&path->claim);
	if (path->dialled)
		filter_close_port(carrier_filter(path->key.carrier), path->key.local_port);
	list_remove(&path->by_key);
	list_remove(&path->by_tag);
	pool_give_back(&path->instance->paths, path->id);
}

void path_set_tag(struct paths *paths, struct path *path, uint32_t tag)
{
	list_remove(&path->by_tag);
	path->tag = tag;
	hash_add(&paths->by_tag, tag, &path->by_tag);
}

static void drop_oldest_handshake(struct paths *paths, struct instance *instance)
{
	uint32_t oldest = instance->oldest_handshake++;
	struct path *path =
		pool_find(&instance->paths, instance->handshakes[oldest % HANDSHAKES_MAX].path);

	if (path && path->in_handshake && path->handshake == oldest) {
		++*paths->handshakes_dropped;
		path_remove(path);
	}
}

void path_start_handshake(struct paths *paths, struct path *path, uint64_t now_ms)
{
	struct instance *instance = path->instance;

	instance->in_handshake += !path->in_handshake;
	path->in_handshake = true;
	path->handshake = instance->next_handshake;
	if (instance->next_handshake - instance->oldest_handshake == HANDSHAKES_MAX)
		drop_oldest_handshake(paths, instance);

	uint32_t slot = instance->next_handshake++ % HANDSHAKES_MAX;

	instance->handshakes[slot].path = path->id;
	instance->handshakes[slot].expires_ms = now_ms + HANDSHAKE_LIFE_MS;
}

void path_confirm(struct path *path)
{
	path->instance->in_handshake -= path->in_handshake;
	path->in_handshake = false;
}

void paths_expire(struct paths *paths, uint64_t now_ms)
{
	for (uint32_t i = 0; i < paths->instance_count; i++) {
		struct instance *instance = &paths->instances[i];

		while (instance->oldest_handshake != instance->next_handshake &&
		       instance->handshakes[instance->oldest_handshake % HANDSHAKES_MAX]
				       .expires_ms <= now_ms)
			drop_oldest_handshake(paths, instance);
	}
}
