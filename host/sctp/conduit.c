#include "host/sctp/conduit.h"

#include <errno.h>
#include <sys/socket.h>

bool conduit_put(struct conduit *conduit, const struct record *record, const uint8_t *data)
{
	uint32_t produced = atomic_load_explicit(&conduit->produced, memory_order_relaxed);
	uint8_t *place = conduit->data + produced % CONDUIT_SIZE;

	if (conduit_used(conduit) + RECORD_LENGTH(record->size) > CONDUIT_SIZE)
		return false;
	memcpy(place, record, sizeof(*record));
	if (record->size)
		memcpy(place + sizeof(*record), data, record->size);
	atomic_store_explicit(&conduit->produced, produced + RECORD_LENGTH(record->size),
			      memory_order_release);
	return true;
}

/* With the fence in conduit_may_sleep(), either the record or the wish to be woken is seen. */
void conduit_wake(struct conduit *conduit, int socket)
{
	atomic_thread_fence(memory_order_seq_cst);
	if (conduit_used(conduit) && !atomic_exchange(&conduit->consumer_awake, true))
		send(socket, "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
}

uint8_t *conduit_peek(struct conduit *conduit, struct record *record)
{
	uint32_t consumed = atomic_load_explicit(&conduit->consumed, memory_order_relaxed);
	uint8_t *place = conduit->data + consumed % CONDUIT_SIZE;

	if (!conduit_used(conduit))
		return NULL;
	memcpy(record, place, sizeof(*record));
	return place + sizeof(*record);
}

void conduit_consume(struct conduit *conduit, const struct record *record)
{
	uint32_t consumed = atomic_load_explicit(&conduit->consumed, memory_order_relaxed);

	atomic_store_explicit(&conduit->consumed, consumed + RECORD_LENGTH(record->size),
			      memory_order_release);
}

bool conduit_may_sleep(struct conduit *conduit)
{
	atomic_store(&conduit->consumer_awake, false);
	atomic_thread_fence(memory_order_seq_cst);
	return !conduit_used(conduit);
}

bool conduit_take_wake_ups(int socket)
{
	char wake_ups[64];
	ssize_t count = recv(socket, wake_ups, sizeof(wake_ups), MSG_DONTWAIT);

	return count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR));
}
