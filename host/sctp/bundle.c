#include "host/sctp/bundle.h"

#include <stdlib.h>

#include "host/sctp/engine.h"

#define UNSENT_WITHOUT_LAG 1024

struct bundle {
	struct loop *loop;
	struct loop_task end_of_turn;
	struct loop_backlog unsent;
	struct engine_message kept; /* of size 0: none */
	uint8_t data[MESSAGE_MAX];
};

struct bundle *bundle_new(struct loop *loop, uint16_t port, uint32_t stack_id,
			  uint32_t queue_messages)
{
	struct bundle *bundle = calloc(1, sizeof(*bundle));

	if (bundle) {
		bundle->loop = loop;
		bundle->kept = (struct engine_message){ port, stack_id, queue_messages, .ppid = 0 };
	}
	return bundle;
}

void bundle_free(struct bundle *bundle)
{
	if (bundle)
		loop_cancel(&bundle->end_of_turn);
	free(bundle);
}

static enum send_result send_kept(struct bundle *bundle, bool more_follows)
{
	struct engine_message message = bundle->kept;

	message.more_follows = more_follows;
	bundle->kept.data = NO_BYTES;
	return message.data.size ? engine_send(&message) : SEND_QUEUED;
}

void bundle_flush(struct bundle *bundle)
{
	if (send_kept(bundle, false) == SEND_FULL)
		engine_report_overflow(bundle->kept.port, bundle->kept.stack_id);
}

void bundle_note_backlog(struct bundle *bundle)
{
	loop_note_backlog(bundle->loop, &bundle->unsent,
			  engine_unsent(bundle->kept.port) > UNSENT_WITHOUT_LAG);
}

static void end_turn(struct loop_task *task)
{
	bundle_flush(container_of(task, struct bundle, end_of_turn));
}

enum send_result bundle_send(struct bundle *bundle, uint32_t ppid, uint16_t stream,
			     struct bytes message)
{
	bool is_first = !loop_is_scheduled(&bundle->end_of_turn);
	enum send_result result = send_kept(bundle, true);

	if (result != SEND_QUEUED)
		return result;
	if (is_first)
		loop_schedule(bundle->loop, &bundle->end_of_turn, 0, end_turn);
	bundle->kept.ppid = ppid;
	bundle->kept.stream = stream;
	bundle->kept.data = message;
	if (is_first || message.size > sizeof(bundle->data))
		return send_kept(bundle, false);
	bundle->kept.data.data = memcpy(bundle->data, message.data, message.size);
	return SEND_QUEUED;
}
