#include "control/sabp/centres.h"

#include <stdlib.h>

#include "control/base/text.h"
#include "control/sabp/areas.h"
#include "control/sabp/requests.h"
#include "control/state.h"

static unsigned index_of(const struct gateway *gateway, const struct centre *centre)
{
	return centre - gateway->broadcast.centres;
}

void centre_send(struct gateway *gateway, const struct centre *centre, struct bytes message)
{
	const struct host_ports *host = &gateway->runtime.host;

	host->send_to_centre(host->context, index_of(gateway, centre), message);
}

static bool is_listening(const struct centre *centre)
{
	return centre->is_up && !centre->has_ended;
}

bool centres_are_listening(const struct broadcast *broadcast)
{
	for (unsigned i = 0; i < MAX_CENTRES; i++) {
		if (is_listening(&broadcast->centres[i]))
			return true;
	}
	return false;
}

/* The one that we dialled, or else the newest, since an older one may be dead and not know it. */
static const struct centre *best_at(const struct centre *centres, const struct ip_address *address)
{
	const struct centre *best = NULL;

	for (const struct centre *centre = centres; centre < centres + MAX_CENTRES; centre++) {
		if (!is_listening(centre) || !ip_equal(&centre->peer.address, address))
			continue;
		if (centre == &centres[DIALLED_CENTRE])
			return centre;
		if (!best || centre->since_ms >= best->since_ms)
			best = centre;
	}
	return best;
}

void centres_announce(struct gateway *gateway, struct bytes message)
{
	const struct centre *centres = gateway->broadcast.centres;

	for (const struct centre *centre = centres; centre < centres + MAX_CENTRES; centre++) {
		if (is_listening(centre) && centre == best_at(centres, &centre->peer.address))
			centre_send(gateway, centre, message);
	}
}

void gateway_centre_up(struct gateway *gateway, unsigned index, const struct endpoint *peer)
{
	struct runtime *runtime = &gateway->runtime;

	gateway->broadcast.centres[index] =
		(struct centre){ .is_up = true, .peer = *peer, .since_ms = runtime->now_ms };
	COUNT(runtime, SABP_CONNECTIONS);
	LOG(runtime, INFO, SABP, "%s: the broadcast centre is connected", endpoint_text(peer).text);
	areas_resume_reports(gateway);
}

void gateway_centre_down(struct gateway *gateway, unsigned index)
{
	struct centre *centre = &gateway->broadcast.centres[index];

	LOG(&gateway->runtime, INFO, SABP, "%s: the connection with the broadcast centre has ended",
	    endpoint_text(&centre->peer).text);
	requests_orphan(&gateway->broadcast, centre);
	free(centre->stream);
	*centre = (struct centre){ 0 };
}

static void close_if_done(struct gateway *gateway, struct centre *centre)
{
	const struct host_ports *host = &gateway->runtime.host;

	if (!centre->has_ended || centre->requests)
		return;
	host->close_centre(host->context, index_of(gateway, centre));
	gateway_centre_down(gateway, index_of(gateway, centre));
}

void centre_request_ended(struct gateway *gateway, struct centre *centre)
{
	centre->requests--;
	close_if_done(gateway, centre);
}

static void complain(struct gateway *gateway, const struct centre *centre, const char *what,
		     unsigned cause)
{
	COUNT(&gateway->runtime, SABP_CENTRE_ERRORS);
	LOG(&gateway->runtime, WARNING, SABP, "%s: %s from the broadcast centre, cause %u",
	    endpoint_text(&centre->peer).text, what, cause);
}

static void indicate(struct gateway *gateway, const struct centre *centre,
		     const struct reception *reception, const struct sabp_reference *reference)
{
	uint8_t buffer[MESSAGE_MAX];

	centre_send(gateway, centre, sabp_error_indication(reception, reference, buffer));
}

/* A failure message repeats the request's reference and names its areas. */
static bool can_be_failed(const struct sabp_reference *reference, struct bytes areas)
{
	return areas.size &&
	       ((reference->has_message_id && reference->has_serial) ||
		reference->procedure == SABP_LOAD_QUERY || reference->procedure == SABP_RESET);
}

static void take_pdu(struct gateway *gateway, struct centre *centre, uint8_t *pdu, size_t size)
{
	uint8_t buffer[MESSAGE_MAX], diagnostics[SABP_DIAGNOSTICS_MAX];
	struct shortened shortened = long_pdu_shorten(pdu, size, buffer);
	struct sabp_message message = { .cause = SABP_UNSPECIFIED };
	struct reception reception = { 0 };
	enum ruling ruling =
		envelope_receive(&sabp_from_centre, shortened.pdu, &message, &reception);
	struct request_terms terms = {
		.reference = message.reference,
		.shortened = shortened,
		.diagnostics = sabp_write_diagnostics(&reception.diagnostics, false, diagnostics),
	};

	terms.reference.procedure = reception.pdu.procedure;
	if (ruling == RULING_ACCEPT) {
		if (reception.pdu.procedure == SABP_ERROR_INDICATION)
			complain(gateway, centre, "ERROR INDICATION", message.cause);
		else
			request_start(gateway, centre, &terms);
		return;
	}
	complain(gateway, centre, "a faulty message", sabp_cause_of(reception.cause));
	if (ruling == RULING_FAIL && can_be_failed(&terms.reference, shortened.areas))
		request_refuse(gateway, centre, &terms, sabp_cause_of(reception.cause));
	else if (ruling != RULING_DROP)
		indicate(gateway, centre, &reception, &message.reference);
}

static bool append(struct centre *centre, struct bytes octets)
{
	size_t size = centre->stream_size + octets.size;

	if (size > centre->stream_room) {
		uint8_t *stream = realloc(centre->stream, 2 * size);

		if (!stream)
			return false;
		centre->stream = stream;
		centre->stream_room = 2 * size;
	}
	memcpy(centre->stream + centre->stream_size, octets.data, octets.size);
	centre->stream_size = size;
	return true;
}

static enum framing take_pdus(struct gateway *gateway, struct centre *centre)
{
	size_t taken = 0, size;
	enum framing framing;

	for (;; taken += size) {
		framing = long_pdu_frame(
			bytes_of(centre->stream + taken, centre->stream_size - taken), &size);
		if (framing != FRAME_WHOLE)
			break;
		take_pdu(gateway, centre, centre->stream + taken, size);
	}
	centre->stream_size -= taken;
	if (taken)
		memmove(centre->stream, centre->stream + taken, centre->stream_size);
	return framing;
}

void gateway_centre_data(struct gateway *gateway, unsigned index, struct bytes octets)
{
	static const struct reception unreadable = {
		.cause = { CAUSE_PROTOCOL, PROTOCOL_TRANSFER_SYNTAX_ERROR },
	};
	struct centre *centre = &gateway->broadcast.centres[index];

	if (!is_listening(centre) ||
	    (octets.size && append(centre, octets) && take_pdus(gateway, centre) == FRAME_PARTIAL))
		return;
	if (octets.size || centre->stream_size) {
		complain(gateway, centre, "a stream that cannot be read", SABP_TRANSFER_SYNTAX);
		indicate(gateway, centre, &unreadable, &(struct sabp_reference){ 0 });
	}
	centre->has_ended = true;
	close_if_done(gateway, centre);
}
