#include "host/daemon/tracing.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "host/base/spool.h"
#include "host/daemon/daemon.h"
#include "host/daemon/pcapng.h"

#define SPOOL_SIZE (16 << 20)
#define CHECK_MS 200
#define STOP_CHECK_MS 5
#define STOP_PATIENCE_MS 3000

struct held_block {
	uint32_t context_id;
	size_t size;
	uint8_t data[];
};

static void put(struct tracing *tracing, struct bytes block)
{
	if (spool_put(tracing->spool, block))
		tracing->messages++;
	else
		tracing->dropped++;
}

static void hold(struct tracing *tracing, uint32_t context_id, struct bytes block)
{
	struct held_block *held = malloc(sizeof(*held) + block.size);

	if (!held)
		return;
	held->context_id = context_id;
	held->size = block.size;
	memcpy(held->data, block.data, block.size);
	free(tracing->held[tracing->next_held]);
	tracing->held[tracing->next_held] = held;
	tracing->next_held = (tracing->next_held + 1) % TRACING_HELD_MAX;
}

static void release_held(struct tracing *tracing, uint32_t context_id)
{
	for (unsigned i = 0; i < TRACING_HELD_MAX; i++) {
		struct held_block **held =
			&tracing->held[(tracing->next_held + i) % TRACING_HELD_MAX];

		if (!*held || (*held)->context_id != context_id)
			continue;
		put(tracing, bytes_of((*held)->data, (*held)->size));
		free(*held);
		*held = NULL;
	}
}

static struct endpoint local_end(const struct config *config, const struct traced_message *message)
{
	const struct address_list *own = &config->settings.access.addresses;
	struct endpoint local = { message->local, message->local_port };

	if (!local.port)
		local.port = message->port == ACCESS_IURH ? IURH_PORT : config->iuh_port;
	for (unsigned i = 0; i < own->count && !ip_is_set(&local.address); i++) {
		if (ip_is_v4(&own->items[i]) == ip_is_v4(&message->peer.address))
			local.address = own->items[i];
	}
	return local;
}

static void take(void *context, const struct traced_message *message)
{
	struct daemon *daemon = context;
	struct tracing *tracing = &daemon->tracing;
	uint8_t buffer[PCAPNG_BLOCK_MAX];
	const struct pcapng_message packet = {
		.interface = message->local_port ? PCAPNG_CORE : PCAPNG_ACCESS,
		.sent = message->sent,
		.local = local_end(daemon->config, message),
		.peer = message->peer,
		.ppid = message->ppid,
		.sequence = tracing->sequence++,
		.bytes = message->bytes,
	};

	if (!message->bytes.size || message->bytes.size > MESSAGE_MAX)
		return;

	struct bytes block = pcapng_write_message(buffer, &packet);

	if (message->undecided) {
		hold(tracing, message->context_id, block);
		return;
	}
	if (message->context_id && tracing->filter.imsi)
		release_held(tracing, message->context_id);
	put(tracing, block);
}

static void stop_selecting(struct daemon *daemon)
{
	struct tracing *tracing = &daemon->tracing;

	trace_stop(daemon->gateway);
	tracing->is_selecting = false;
	for (unsigned i = 0; i < TRACING_HELD_MAX; i++) {
		free(tracing->held[i]);
		tracing->held[i] = NULL;
	}
}

static void finish(struct daemon *daemon, const char *failure, unsigned patience_ms)
{
	struct tracing *tracing = &daemon->tracing;

	stop_selecting(daemon);
	loop_cancel(&tracing->check);
	spool_free(tracing->spool, patience_ms);
	tracing->spool = NULL;
	tracing->failure = failure;
	close(tracing->fd);
	logger_write(&daemon->logger, failure ? LEVEL_WARNING : LEVEL_INFO, TOPIC_MANAGEMENT,
		     "the trace to %s has ended after %" PRIu64 " messages, %" PRIu64
		     " dropped%s%s",
		     tracing->output, tracing->messages, tracing->dropped, failure ? ": " : "",
		     failure ? failure : "");
}

static bool reader_has_gone(int fd)
{
	struct pollfd state = { .fd = fd };

	return poll(&state, 1, 0) > 0;
}

static void check(struct loop_task *task)
{
	struct daemon *daemon = container_of(task, struct daemon, tracing.check);
	struct tracing *tracing = &daemon->tracing;
	int cause = spool_failure(tracing->spool);

	if (cause == EPIPE || reader_has_gone(tracing->fd))
		finish(daemon, "its reader has gone", 0);
	else if (cause)
		finish(daemon, strerrordesc_np(cause), 0);
	else if (tracing->is_selecting)
		loop_schedule(&daemon->loop, task, CHECK_MS, check);
	else if (!spool_backlog(tracing->spool))
		finish(daemon, NULL, 0);
	else if (daemon->loop.now_ms >= tracing->close_by_ms)
		finish(daemon, "its reader did not take the last messages", 0);
	else
		loop_schedule(&daemon->loop, task, STOP_CHECK_MS, check);
}

bool tracing_start(struct daemon *daemon, const struct trace_filter *filter, int fd,
		   const char *output, struct error *error)
{
	struct tracing *tracing = &daemon->tracing;
	uint8_t header[PCAPNG_BLOCK_MAX];

	if (tracing->spool)
		check(&tracing->check);
	if (tracing->spool)
		return FAIL(error, "a trace to %s is running: 'trace stop' ends it",
			    tracing->output);
	if (ftruncate(fd, 0) != 0 && errno != EINVAL)
		return FAIL(error, "cannot empty %s: %s", output, strerror(errno));
	*tracing = (struct tracing){ .fd = fd, .filter = *filter };
	text_escape(tracing->output, sizeof(tracing->output), bytes_of(output, strlen(output)));
	tracing->spool = spool_new(fd, SPOOL_SIZE);
	tracing->is_selecting =
		tracing->spool && trace_start(daemon->gateway, filter, take, daemon);
	if (!tracing->is_selecting) {
		if (tracing->spool)
			spool_free(tracing->spool, 0);
		tracing->spool = NULL;
		return FAIL(error, "out of memory");
	}
	spool_put(tracing->spool, pcapng_write_header(header));
	loop_schedule(&daemon->loop, &tracing->check, CHECK_MS, check);
	return true;
}

void tracing_stop(struct daemon *daemon)
{
	stop_selecting(daemon);
	daemon->tracing.close_by_ms = daemon->loop.now_ms + STOP_PATIENCE_MS;
	check(&daemon->tracing.check);
}

void tracing_close(struct daemon *daemon)
{
	if (daemon->tracing.spool)
		finish(daemon, NULL, STOP_PATIENCE_MS);
}
