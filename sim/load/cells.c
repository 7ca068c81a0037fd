#include <stdio.h>

#include "control/hnbap/protocol.h"
#include "sim/load/load.h"

#define QUEUE_MESSAGES 65536
#define CELLS_PER_AREA 1000
#define LAST_LAC 65533
#define REDIAL_MS 1000

#define CELL_FAIL(load, cell, format, ...)                                                   \
	operation_fail(load, &(load)->cells[cell].operation, "cell %u: " format, (cell) + 1, \
		       __VA_ARGS__)

struct area load_cell_area(const struct load *load, uint32_t cell)
{
	struct area area = options_area(load->sim->options);

	area.lac = 1 + (area.lac - 1 + cell / CELLS_PER_AREA) % LAST_LAC;
	return area;
}

static struct bytes write_signed(const struct load *load, uint32_t cell, struct message *message,
				 uint8_t buffer[SIM_MESSAGE_MAX])
{
	message->area = load_cell_area(load, cell);
	message->sac = 1 + cell % CELLS_PER_AREA;
	message->rnc_id = load->cells[cell].rnc_id;
	message->from_rnc = true;
	return message_write(message, buffer, SIM_MESSAGE_MAX);
}

/* If it can't be sent, the association's end or the operation's timer tells. */
void load_cell_send(struct load *load, uint32_t cell, struct message *message)
{
	uint8_t buffer[SIM_MESSAGE_MAX];

	transport_send(load->sim->sctp, load->cells[cell].association,
		       message_protocol_of(message->type) == SPEAKS_HNBAP ? PPID_HNBAP : PPID_RUA,
		       0, write_signed(load, cell, message, buffer));
}

void load_cell_send_ranap(struct load *load, uint32_t cell, enum message_type carrier,
			  uint32_t context_id, struct message *ranap)
{
	uint8_t buffer[SIM_MESSAGE_MAX];

	load_cell_send(load, cell,
		       &(struct message){ .type = carrier,
					  .domain = ranap->domain,
					  .context_id = context_id,
					  .cause = RELEASE_CAUSE_NORMAL,
					  .emergency = ranap->emergency,
					  .payload = write_signed(load, cell, ranap, buffer) });
}

static void set_step(struct load *load, uint32_t cell, enum cell_step step)
{
	load->cells_up += (step == CELL_UP) - (load->cells[cell].step == CELL_UP);
	load->cells[cell].step = step;
}

static void switch_off(struct load *load, uint32_t cell)
{
	transport_abort(load->sim->sctp, load->cells[cell].association);
	timer_stop(&load->cells[cell].redial);
	set_step(load, cell, CELL_DOWN);
}

static void on_expired(struct runtime *runtime, struct timer *timer)
{
	struct load *load = load_of(runtime);
	uint32_t cell = container_of(timer, struct load_cell, operation.timer) - load->cells;

	switch_off(load, cell);
	CELL_FAIL(load, cell, "not registered within %u s", load->sim->options->timeout_s);
}

static void dial(struct load *load, uint32_t cell)
{
	load->cells[cell].association =
		sim_dial(load->sim, cell, load->sim->options->iuh_port, &load->iuh);
}

static void redial(struct runtime *runtime, struct timer *timer)
{
	struct load *load = load_of(runtime);

	dial(load, container_of(timer, struct load_cell, redial) - load->cells);
}

bool load_cell_connect(struct load *load, uint32_t cell)
{
	switch_off(load, cell);
	set_step(load, cell, CELL_CONNECTING);
	operation_start(load, &load->cells[cell].operation, on_expired);
	dial(load, cell);
	return true;
}

static void send_registration(struct load *load, uint32_t cell)
{
	uint32_t cell_id = load->sim->options->first_cell_id + cell;
	char identity[64];

	snprintf(identity, sizeof(identity), "sim-%u@hnb.example", cell_id);
	load_cell_send(load, cell,
		       &(struct message){ .type = HNB_REGISTER_REQUEST,
					  .identity = identity,
					  .cell_id = cell_id });
}

bool load_cell_register(struct load *load, uint32_t cell)
{
	if (load->cells[cell].step == CELL_CONNECTING)
		return false;
	set_step(load, cell, CELL_CONNECTING);
	operation_start(load, &load->cells[cell].operation, on_expired);
	send_registration(load, cell);
	return true;
}

static bool on_up(void *context, const struct association_info *info, uintptr_t *tag)
{
	(void)info;
	send_registration(context, *tag);
	return true;
}

/* A cell tries until it is registered. One that is lost after that is a failure, and stays off. */
static void on_down(void *context, uintptr_t tag, enum association_end end)
{
	struct load *load = context;
	uint32_t cell = tag;

	if (load->cells[cell].step == CELL_BACKING_OFF)
		return;
	if (load->cells[cell].step == CELL_CONNECTING) {
		timer_start(&load->sim->runtime, &load->cells[cell].redial,
			    REDIAL_MS + sim_random(load->sim) % REDIAL_MS, redial);
		return;
	}
	set_step(load, cell, CELL_DOWN);
	CELL_FAIL(load, cell, "Iuh: %s", association_end_text(end));
}

static void dispatch(struct load *load, uint32_t cell, const struct message *message,
		     const struct message *ranap)
{
	if (message->type == HNB_REGISTER_REJECT && hnbap_is_overload(message->cause) &&
	    operation_shed(load, &load->cells[cell].operation)) {
		set_step(load, cell, CELL_BACKING_OFF);
		return;
	}
	switch (message->type) {
	case HNB_REGISTER_ACCEPT:
		load->cells[cell].rnc_id = message->rnc_id;
		set_step(load, cell, CELL_UP);
		operation_finish(load, &load->cells[cell].operation);
		break;
	case HNB_REGISTER_REJECT:
	case HNB_DEREGISTER:
	case HNB_ERROR_INDICATION:
	case IUH_ERROR_INDICATION:
		switch_off(load, cell);
		CELL_FAIL(load, cell, "the gateway sent %s %s: %s",
			  message_protocol_name(message->type), message_name(message->type),
			  message_cause_name(message));
		break;
	default:
		if (ranap->type == IU_RESET)
			load_cell_send_ranap(load, cell, IUH_CONNECTIONLESS, 0,
					     &(struct message){ .type = IU_RESET_ACKNOWLEDGE,
								.domain = ranap->domain });
		else
			load_handsets_receive(load, cell, message, ranap);
	}
}

static void on_message(void *context, uintptr_t tag, uint32_t ppid, uint16_t stream,
		       struct bytes bytes)
{
	struct load *load = context;
	struct message message, ranap = { 0 };

	(void)stream;
	if (ppid != PPID_HNBAP && ppid != PPID_RUA)
		return;
	if (message_read(ppid == PPID_HNBAP ? SPEAKS_HNBAP : SPEAKS_RUA, bytes, &message) &&
	    (!message.payload.size || message_read(SPEAKS_RANAP, message.payload, &ranap)))
		dispatch(load, tag, &message, &ranap);
	else
		sim_fail(load->sim, "cell %u: the gateway sent a malformed %s %s",
			 (unsigned)tag + 1, message_protocol_name(message.type),
			 message_name(message.type));
}

void load_cells_prepare(struct load *load)
{
	load->iuh = (struct transport_user){ load,	 2,	  QUEUE_MESSAGES,      on_up,
					     on_message, on_down, .uses_workers = true };
}
