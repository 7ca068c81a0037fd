#include "control/base/runtime.h"
#include "control/hnbap/messages.h"
#include "control/rna/rna.h"
#include "control/rua/rua.h"
#include "tests/codec/probe.h"

/* Numbers: the bits before it, least, most. Reads a whole number, and writes it again. */
void probe_range(const struct probe_request *request)
{
	const uint32_t *numbers = request->numbers;
	uint8_t buffer[16];
	struct per_reader in = per_reader(request->bytes);
	struct per_writer out = per_writer(buffer, sizeof(buffer));

	per_write_bits(&out, per_read_bits(&in, numbers[0]), numbers[0]);

	uint32_t value = per_read_range(&in, numbers[1], numbers[2]);

	per_write_range(&out, value, numbers[1], numbers[2]);
	per_write_bits(&out, per_read_flag(&in), 1);
	say("value", in.failed ? -1 : (int64_t)value);
	say_bytes("written", per_written(&out));
}

/* Numbers: HNBAP or not, cause, procedure, kind, criticality. Bytes: four for each IE. */
void probe_error_indication(const struct probe_request *request)
{
	const uint32_t *numbers = request->numbers;
	uint8_t buffer[ENVELOPE_ERROR_MAX];
	struct reception reception = {
		.has_header = true,
		.cause = { numbers[1], numbers[2] },
		.diagnostics = { numbers[3], numbers[4], numbers[5], request->bytes.size / 4 },
	};

	for (unsigned i = 0; i < reception.diagnostics.count; i++) {
		const uint8_t *ie = request->bytes.data + 4 * i;

		reception.diagnostics.ies[i] = (struct diagnosed_ie){ load_be16(ie), ie[2], ie[3] };
	}
	say_bytes("written", envelope_error_indication(numbers[0] ? &hnbap_protocol : &rua_protocol,
						       &reception, buffer));
}

static void say_optional(const char *name, bool present, int64_t number)
{
	if (present)
		say(name, number);
}

static void say_cause(struct cause cause)
{
	say("cause", cause.group);
	say("cause", cause.value);
}

static void say_cells(const struct global_cell_id *cells, unsigned count)
{
	for (unsigned i = 0; i < count; i++) {
		say("cells", cells[i].plmn);
		say("cells", cells[i].cell_id);
	}
}

static void say_location(const struct cell_location *location)
{
	say_optional("macro", location->has_macro_cell, location->macro_cell.geran);
	say_optional("macro", location->has_macro_cell, location->macro_cell.plmn);
	say_optional("macro", location->has_macro_cell, location->macro_cell.lac);
	say_optional("macro", location->has_macro_cell, location->macro_cell.cell_id);
	say_optional("position", location->has_position, location->latitude);
	say_optional("position", location->has_position, location->longitude);
}

static void say_registration(const struct hnb_register_request *hnb)
{
	say_bytes("identity", hnb->identity);
	say_location(&hnb->location);
	say("plmn", hnb->plmn);
	say("cell_id", hnb->cell_id);
	say("lac", hnb->lac);
	say("rac", hnb->rac);
	say("sac", hnb->sac);
	say_optional("csg", hnb->has_csg, hnb->csg);
	say_optional("mode", hnb->has_mode, hnb->mode);
	say_optional("broadcast_sac", hnb->has_broadcast_sac, hnb->broadcast_sac);
	say_optional("psc", hnb->has_psc, hnb->psc);
	say_address("iurh", &hnb->iurh_address);
	say_address("tunnel", &hnb->tunnel.address);
	say("tunnel", hnb->tunnel.port);
	say("fach", hnb->prefix.wanted);
	say("capacity", hnb->prefix.capacity);
	for (unsigned i = 0; i < hnb->prefix.ura_count; i++)
		say("uras", hnb->prefix.uras[i]);
	say_cells(hnb->prefix.neighbours, hnb->prefix.neighbour_count);
}

static void say_ue(const struct ue_register_request *ue)
{
	say("identity", ue->identity.kind);
	say_bytes("identity", bytes_of(ue->identity.octets, ue->identity.size));
	say("emergency", ue->emergency);
	say("relocation", ue->relocation);
	say("csg_capable", ue->csg_capable);
}

static void say_transport(const struct transport *transport)
{
	say_address("rabs", &transport->address);
	say("rabs", transport->is_tunnel);
	say("rabs", transport->id);
}

static void say_tnl_update(const struct tnl_update *update)
{
	say("context", update->context_id);
	for (unsigned i = 0; i < update->rab_count; i++) {
		say("rabs", update->rabs[i].rab_id);
		say("rabs", update->rabs[i].domain);
		say_transport(&update->rabs[i].old);
		say_transport(&update->rabs[i].new);
	}
}

void probe_hnbap(const struct probe_request *request)
{
	static union hnbap_message message;
	struct reception reception;

	memset(&message, 0, sizeof(message));

	enum ruling ruling =
		envelope_receive(&hnbap_protocol, request->bytes, &message, &reception);

	say_ruling(ruling, &reception);
	if (ruling != RULING_ACCEPT)
		return;
	switch (reception.pdu.procedure) {
	case HNBAP_HNB_REGISTER:
		say_registration(&message.hnb);
		break;
	case HNBAP_UE_REGISTER:
		say_ue(&message.ue);
		break;
	case HNBAP_TNL_UPDATE:
		say_tnl_update(&message.tnl);
		break;
	case HNBAP_CONFIG_TRANSFER:
		say_cells(message.transfer.cells, message.transfer.count);
		break;
	case HNBAP_URNTI_QUERY:
		say("urnti", message.urnti);
		break;
	default:
		say("context", message.notice.context_id);
		if (message.notice.has_cause)
			say_cause(message.notice.cause);
	}
}

/* Reads a message, and writes it again. */
void probe_rua(const struct probe_request *request)
{
	uint8_t buffer[MESSAGE_MAX];
	struct rua_message message;
	struct reception reception;
	enum ruling ruling = rua_read(request->bytes, &message, &reception);

	say_ruling(ruling, &reception);
	if (ruling != RULING_ACCEPT)
		return;
	say("domain", message.domain);
	say("context", message.context_id);
	say_bytes("ranap", message.ranap);
	say_cause(message.cause);
	say("emergency", message.emergency);
	say_optional("routing", message.routing_basis, message.routing_basis - ROUTE_LOCAL_TMSI);
	say_optional("routing", message.routing_basis, message.routing_parameter);
	say_optional("membership", message.membership, message.membership - MEMBERSHIP_MEMBER);
	if (message.procedure != RUA_ERROR_INDICATION)
		say_bytes("written", rua_write(&message, buffer, sizeof(buffer)));
}

static void say_rnl_identity(const char *name, const struct rnl_identity *identity)
{
	say_optional(name, identity->kind, identity->kind == RNL_RNC);
	say_optional(name, identity->kind, identity->plmn);
	say_optional(name, identity->kind, identity->id);
}

/* Reads a message, and writes it again. */
void probe_rna(const struct probe_request *request)
{
	uint8_t buffer[MESSAGE_MAX];
	struct rna_message message;
	struct reception reception;
	enum ruling ruling = rna_read(request->bytes, &message, &reception);

	say_ruling(ruling, &reception);
	if (ruling != RULING_ACCEPT)
		return;
	say_rnl_identity("sender", &message.sender);
	say_rnl_identity("receiver", &message.receiver);
	say_optional("context", message.has_context_id, message.context_id);
	say_bytes("rnsap", message.rnsap);
	say_cause(message.cause);
	say_bytes("written", rna_write(&message, NULL, buffer, sizeof(buffer)));
}
