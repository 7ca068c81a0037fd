#include "sim/ran/cell.h"

#include <stdio.h>

#include "control/base/text.h"
#include "sim/ran/handover.h"
#include "sim/ran/handset.h"
#include "sim/ran/visit.h"

#define QUEUE_MESSAGES 65536
#define BOTH_DOMAINS (1 << DOMAIN_CS | 1 << DOMAIN_PS)

#define CELL_FAIL(cell, format, ...) \
	sim_fail((cell)->ran->sim, "cell %u: " format, (cell)->index + 1, __VA_ARGS__)

uint32_t cell_identity(const struct cell *cell)
{
	return cell->ran->sim->options->first_cell_id + cell->index;
}

struct cell *cell_home_of(struct ran *ran, uint32_t handset_index)
{
	return &ran->cells[handset_index % ran->sim->options->cell_count];
}

struct cell *cell_neighbour(const struct cell *cell)
{
	uint32_t other = cell->index ^ 1;

	return &cell->ran->cells[other < cell->ran->sim->options->cell_count ? other : 0];
}

static struct message cell_sign(const struct cell *cell, const struct message *message)
{
	struct message signed_message = *message;

	signed_message.area = options_area(cell->ran->sim->options);
	signed_message.sac = cell->index + 1;
	signed_message.rnc_id = cell->rnc_id;
	signed_message.sender_cell_id = cell_identity(cell);
	signed_message.from_rnc = true;
	return signed_message;
}

void cell_send(struct cell *cell, const struct message *message)
{
	static const uint32_t ppids[] = {
		[SPEAKS_HNBAP] = PPID_HNBAP, [SPEAKS_RUA] = PPID_RUA, [SPEAKS_RNA] = PPID_RNA
	};
	enum message_protocol protocol = message_protocol_of(message->type);
	struct message signed_message = cell_sign(cell, message);
	uint8_t buffer[SIM_MESSAGE_MAX];
	struct bytes bytes = message_write(&signed_message, buffer, sizeof(buffer));
	struct sim *sim = cell->ran->sim;

	ladder_message(sim, cell_lane(cell), TO_GATEWAY, protocol, bytes);
	if (!bytes.size ||
	    !transport_send(sim->sctp, protocol == SPEAKS_RNA ? cell->iurh : cell->iuh,
			    ppids[protocol], 0, bytes))
		CELL_FAIL(cell, "cannot send %s", message_name(message->type));
}

void cell_send_ranap(struct cell *cell, enum message_type carrier, uint32_t context_id,
		     const struct message *ranap)
{
	struct message signed_ranap = cell_sign(cell, ranap);
	uint8_t buffer[SIM_MESSAGE_MAX];

	cell_send(cell, &(struct message){
				.type = carrier,
				.domain = ranap->domain,
				.context_id = context_id,
				.cause = RELEASE_CAUSE_NORMAL,
				.payload = message_write(&signed_ranap, buffer, sizeof(buffer)) });
}

static void on_registered(struct cell *cell, const struct message *accept)
{
	struct ran *ran = cell->ran;

	cell->rnc_id = accept->rnc_id;
	if (ran->sim->options->multiplex && !accept->mux_port)
		CELL_FAIL(cell, "%s", "--multiplex, but the gateway offers no port for it");
	else if (ran->sim->options->multiplex)
		multiplexer_open(&cell->mux, ran->sim, cell->address, accept->mux_port);
	if (ran->uses_iurh)
		cell->iurh = sim_dial(ran->sim, cell->index, IURH_PORT, &ran->iurh_user);

	cell->state = CELL_RESETTING;
	cell->resets_awaited = BOTH_DOMAINS;
	for (enum cn_domain domain = 0; domain < DOMAIN_COUNT; domain++)
		cell_send_ranap(cell, IUH_CONNECTIONLESS, 0,
				&(struct message){ .type = IU_RESET,
						   .domain = domain,
						   .iu_cause = RANAP_CAUSE_OM_INTERVENTION });
}

static void on_connectionless(struct cell *cell, const struct message *ranap)
{
	struct handset *handset = ran_find_handset(cell->ran, ranap->imsi);

	if (ranap->type == IU_PAGING && handset && handset->serving->cell == cell) {
		handset_paged(handset, ranap->domain);
	} else if (ranap->type == IU_RESET) {
		cell_send_ranap(
			cell, IUH_CONNECTIONLESS, 0,
			&(struct message){ .type = IU_RESET_ACKNOWLEDGE, .domain = ranap->domain });
	} else if (ranap->type == IU_RESET_ACKNOWLEDGE && cell->state == CELL_RESETTING) {
		cell->resets_awaited &= ~(1 << ranap->domain);
		if (!cell->resets_awaited)
			cell->state = CELL_SERVING;
	}
}

static void on_rua(struct cell *cell, const struct message *rua)
{
	struct message ranap = { 0 };

	if (rua->payload.size && !message_read(SPEAKS_RANAP, rua->payload, &ranap))
		CELL_FAIL(cell, "the gateway sent a malformed RANAP %s", message_name(ranap.type));
	else if (rua->type == IUH_CONNECTIONLESS)
		on_connectionless(cell, &ranap);
	else
		visit_take_rua(cell, rua, &ranap);
}

/*
 * A gateway learns whose Iurh association is whose from these messages, so it may offer a request
 * to several cells, or refuse the first of a pair. The neighbour's own request then gets through.
 */
static void on_iurh_setup(struct cell *cell, const struct message *setup)
{
	if (setup->cell_id != cell_identity(cell))
		return;
	if (setup->type == IURH_SETUP_REQUEST)
		cell_send(cell, &(struct message){ .type = IURH_SETUP_RESPONSE,
						   .cell_id = setup->sender_cell_id });
	if (setup->sender_cell_id == cell_identity(cell_neighbour(cell)))
		cell->knows_neighbour = true;
}

static void dispatch(struct cell *cell, const struct message *message)
{
	switch (message->type) {
	case HNB_REGISTER_ACCEPT:
		if (cell->state == CELL_REGISTERING)
			on_registered(cell, message);
		break;
	case HNB_REGISTER_REJECT:
	case HNB_DEREGISTER:
	case HNB_ERROR_INDICATION:
	case UE_REGISTER_REJECT:
	case TNL_UPDATE_FAILURE:
	case IUH_ERROR_INDICATION:
	case IURH_ERROR_INDICATION:
		CELL_FAIL(cell, "the gateway sent %s %s: %s", message_protocol_name(message->type),
			  message_name(message->type), message_cause_name(message));
		break;
	case UE_REGISTER_ACCEPT:
	case UE_DEREGISTER:
	case TNL_UPDATE_RESPONSE:
		visit_take_hnbap(cell, message);
		break;
	case IUH_CONNECT:
	case IUH_DIRECT_TRANSFER:
	case IUH_DISCONNECT:
	case IUH_CONNECTIONLESS:
		on_rua(cell, message);
		break;
	case IURH_SETUP_REQUEST:
	case IURH_SETUP_RESPONSE:
		on_iurh_setup(cell, message);
		break;
	case IURH_CONNECT:
	case IURH_DIRECT_TRANSFER:
	case IURH_DISCONNECT:
		handover_take_rna(cell, message);
		break;
	default:
		break;
	}
}

static void on_message(void *context, uintptr_t tag, uint32_t ppid, uint16_t stream,
		       struct bytes bytes)
{
	struct ran *ran = context;
	struct cell *cell = &ran->cells[tag];
	enum message_protocol protocol = ppid == PPID_HNBAP ? SPEAKS_HNBAP
					 : ppid == PPID_RUA ? SPEAKS_RUA
							    : SPEAKS_RNA;
	struct message message;

	(void)stream;
	if (ran->guest && ran->guest->ppid == ppid) {
		ran->guest->hear(ran->guest, cell, bytes);
		return;
	}
	if (protocol == SPEAKS_RNA && ppid != PPID_RNA)
		return;
	ladder_message(ran->sim, cell_lane(cell), FROM_GATEWAY, protocol, bytes);
	if (message_read(protocol, bytes, &message))
		dispatch(cell, &message);
	else
		CELL_FAIL(cell, "the gateway sent a malformed %s %s",
			  message_protocol_name(message.type), message_name(message.type));
}

static bool on_iuh_up(void *context, const struct association_info *info, uintptr_t *tag)
{
	struct ran *ran = context;
	struct cell *cell = &ran->cells[*tag];
	const struct ip_address none = { .words = { 0 } };
	char identity[64];

	(void)info;
	snprintf(identity, sizeof(identity), "sim-%u@hnb.example", cell_identity(cell));
	cell->state = CELL_REGISTERING;
	cell_send(cell, &(struct message){ .type = HNB_REGISTER_REQUEST,
					   .identity = identity,
					   .cell_id = cell_identity(cell),
					   .iurh_address = ran->uses_iurh ? *cell->address : none,
					   .tunnel_address =
						   ran->names_tunnels ? *cell->address : none });
	return true;
}

static bool on_iurh_up(void *context, const struct association_info *info, uintptr_t *tag)
{
	struct ran *ran = context;

	(void)info;
	ran->cells[*tag].iurh_is_up = true;
	return true;
}

static void report_end(struct cell *cell, const char *interface, enum association_end end)
{
	CELL_FAIL(cell, "%s to %s: %s", interface, ip_text(&cell->ran->sim->options->gateway).text,
		  association_end_text(end));
}

static void on_iuh_down(void *context, uintptr_t tag, enum association_end end)
{
	struct ran *ran = context;

	ran->cells[tag].state = CELL_OFF;
	report_end(&ran->cells[tag], "Iuh", end);
}

static void on_iurh_down(void *context, uintptr_t tag, enum association_end end)
{
	struct ran *ran = context;

	report_end(&ran->cells[tag], "Iurh", end);
}

void cells_prepare(struct ran *ran)
{
	ran->iuh_user = (struct transport_user){ ran,	    2,		QUEUE_MESSAGES,
						 on_iuh_up, on_message, .down = on_iuh_down };
	ran->iurh_user = ran->iuh_user;
	ran->iurh_user.up = on_iurh_up;
	ran->iurh_user.down = on_iurh_down;
}

void cell_switch_on(struct cell *cell)
{
	struct sim *sim = cell->ran->sim;

	cell->state = CELL_DIALLING;
	cell->iuh = sim_dial(sim, cell->index, sim->options->iuh_port, &cell->ran->iuh_user);
}

void cell_switch_off(struct cell *cell)
{
	struct sctp_transport *sctp = cell->ran->sim->sctp;

	if (cell->state == CELL_SERVING)
		cell_send(cell,
			  &(struct message){ .type = HNB_DEREGISTER, .cause = HNB_CAUSE_NORMAL });
	if (cell->iurh)
		transport_close(sctp, cell->iurh);
	if (cell->iuh)
		transport_close(sctp, cell->iuh);
	multiplexer_close(&cell->mux);
	cell->state = CELL_OFF;
}

const char *cell_awaited(const struct cell *cell)
{
	static const char *const awaited[] = {
		[CELL_OFF] = "its turn",
		[CELL_DIALLING] = "the gateway to answer its SCTP association",
		[CELL_REGISTERING] = "HNB REGISTER ACCEPT",
		[CELL_RESETTING] = "RESET ACKNOWLEDGE",
		[CELL_SERVING] = "Iurh through the gateway",
	};

	return awaited[cell->state];
}
