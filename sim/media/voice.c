#include "sim/media/voice.h"

#include "dataplane/iuup.h"
#include "dataplane/rtp.h"

#define PAYLOAD_TYPE 96
#define PACKET_MAX 255
#define PAYLOAD_MAX (PACKET_MAX - RTP_HEADER_SIZE - IUUP_HEADER_SIZE)
#define INIT_REPEAT_MS 1000
#define INIT_ATTEMPTS 4

/* The first two octets of a control frame. */
#define ANSWER_MASK 0x0c
#define IS_PROCEDURE 0x00
#define IS_ACK 0x04
#define CONTROL_NUMBER_MASK 0x03
#define PROCEDURE_MASK 0x0f
#define INITIALISATION 0

static void send_frame(struct voice_port *port, uint8_t first, uint8_t second, uint32_t timestamp,
		       struct bytes payload)
{
	uint8_t packet[PACKET_MAX] = { RTP_VERSION << 6, PAYLOAD_TYPE };
	uint8_t *frame = packet + RTP_HEADER_SIZE;
	struct bytes whole = bytes_of(packet, RTP_HEADER_SIZE + IUUP_HEADER_SIZE + payload.size);

	if (payload.size > PAYLOAD_MAX || !port->peer.port)
		return;
	store_be16(packet + 2, port->sequence++);
	store_be32(packet + 4, timestamp);
	store_be32(packet + 8, port->ssrc);
	frame[0] = first;
	frame[1] = second;
	if (payload.size)
		memcpy(frame + IUUP_HEADER_SIZE, payload.data, payload.size);
	iuup_seal(frame, IUUP_HEADER_SIZE + payload.size);
	if (port->mux)
		multiplexer_send(port->mux, port->udp.local.port, &port->peer, whole);
	else
		udp_send(&port->udp, &port->peer, whole);
}

void voice_send(struct voice_port *port, const struct voice_frame *frame)
{
	int rfci = rfci_find(&port->rfcis, &frame->format);

	if (rfci >= 0)
		send_frame(port, IUUP_DATA_WITH_CRC << 4 | (frame->number & 0xf),
			   frame->quality << 6 | rfci, frame->timestamp, frame->payload);
}

static void offer(struct runtime *runtime, struct timer *timer)
{
	struct voice_port *port = container_of(timer, struct voice_port, repeat);
	uint8_t list[RFCI_LIST_MAX];

	if (port->attempts_left-- == 0) {
		port->user->initialised(port, false);
		return;
	}
	ladder_note(port->udp.sim, port->lane, TO_GATEWAY, "Iu UP", "Initialisation");
	send_frame(port, IUUP_CONTROL << 4, INITIALISATION, 0,
		   bytes_of(list, rfci_set_write(&port->rfcis, list)));
	timer_start(runtime, timer, INIT_REPEAT_MS, offer);
}

void voice_initialise(struct voice_port *port)
{
	port->attempts_left = INIT_ATTEMPTS;
	offer(&port->udp.sim->runtime, &port->repeat);
}

static void take_offer(struct voice_port *port, const struct endpoint *from, struct bytes frame)
{
	struct bytes list = bytes_of(frame.data + IUUP_HEADER_SIZE, frame.size - IUUP_HEADER_SIZE);
	uint16_t versions;

	ladder_note(port->udp.sim, port->lane, FROM_GATEWAY, "Iu UP", "Initialisation");
	if (!port->in_chain)
		port->rfcis.known = 0;
	versions = rfci_set_read(&port->rfcis, list, &port->in_chain);
	if (!versions)
		return;
	if (!port->peer.port)
		port->peer = *from;
	ladder_note(port->udp.sim, port->lane, TO_GATEWAY, "Iu UP", "Initialisation ACK");
	send_frame(port, IUUP_CONTROL << 4 | IS_ACK | (frame.data[0] & CONTROL_NUMBER_MASK),
		   __builtin_ctz(versions) << 4 | INITIALISATION, 0, NO_BYTES);
}

/* Other procedures pass unanswered: there is one rate, and no timing to align. */
static void take_control(struct voice_port *port, const struct endpoint *from, struct bytes frame)
{
	uint8_t answer = frame.data[0] & ANSWER_MASK;

	if ((frame.data[1] & PROCEDURE_MASK) != INITIALISATION)
		return;
	if (answer == IS_PROCEDURE && iuup_payload_crc_is_good(frame.data, frame.size)) {
		take_offer(port, from, frame);
	} else if (answer == IS_ACK && timer_is_running(&port->repeat)) {
		ladder_note(port->udp.sim, port->lane, FROM_GATEWAY, "Iu UP", "Initialisation ACK");
		timer_stop(&port->repeat);
		port->user->initialised(port, true);
	}
}

static bool read_data(const struct voice_port *port, struct bytes raw, struct voice_frame *frame)
{
	bool has_crc = iuup_pdu_type(raw.data) == IUUP_DATA_WITH_CRC;
	size_t header_size = has_crc ? IUUP_HEADER_SIZE : IUUP_SHORT_HEADER_SIZE;
	uint8_t rfci = iuup_rfci(raw.data);

	if (iuup_pdu_type(raw.data) > IUUP_DATA || raw.size < header_size ||
	    (has_crc && !iuup_payload_crc_is_good(raw.data, raw.size)) ||
	    !(port->rfcis.known >> rfci & 1))
		return false;
	frame->format = port->rfcis.formats[rfci];
	frame->quality = raw.data[1] >> 6;
	frame->number = raw.data[0] & 0xf;
	frame->payload = bytes_of(raw.data + header_size, raw.size - header_size);
	return frame->payload.size == (amr_format_bits(&frame->format) + 7) / 8;
}

static void on_datagram(struct udp_port *udp, const struct endpoint *from, struct bytes packet)
{
	struct voice_port *port = container_of(udp, struct voice_port, udp);
	struct voice_frame frame;
	struct bytes raw;
	size_t offset;

	if (packet.size < RTP_HEADER_SIZE || packet.data[0] >> 6 != RTP_VERSION)
		return;
	offset = rtp_payload_offset(packet.data, packet.size);
	if (offset + IUUP_SHORT_HEADER_SIZE > packet.size ||
	    !iuup_header_crc_is_good(packet.data + offset)) {
		port->user->heard(port, NULL);
		return;
	}
	raw = bytes_of(packet.data + offset, packet.size - offset);
	frame.timestamp = load_be32(packet.data + 4);
	if (iuup_pdu_type(raw.data) == IUUP_CONTROL && raw.size >= IUUP_HEADER_SIZE)
		take_control(port, from, raw);
	else
		port->user->heard(port, read_data(port, raw, &frame) ? &frame : NULL);
}

bool voice_open(struct voice_port *port, struct sim *sim, const struct ip_address *address,
		enum lane lane, const struct voice_user *user)
{
	*port = (struct voice_port){ .user = user, .lane = lane, .ssrc = sim_random(sim) };
	return udp_open_even(&port->udp, sim, address, on_datagram);
}

void voice_close(struct voice_port *port)
{
	timer_stop(&port->repeat);
	udp_close(&port->udp);
}
