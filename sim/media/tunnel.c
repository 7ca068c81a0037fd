#include "sim/media/tunnel.h"

#include "dataplane/gtpu.h"

#define IE_RECOVERY 14

static void write_header(uint8_t *out, enum gtpu_type type, uint32_t teid, uint16_t sequence,
			 size_t payload_size)
{
	out[0] = GTPU_VERSION_1 | GTPU_HAS_SEQUENCE;
	out[1] = type;
	store_be16(out + 2, GTPU_LONG_HEADER_SIZE - GTPU_HEADER_SIZE + payload_size);
	store_be32(out + GTPU_TEID_OFFSET, teid);
	store_be32(out + GTPU_HEADER_SIZE, (uint32_t)sequence << 16);
}

static void answer_echo(struct udp_port *port, const struct endpoint *from, struct bytes request)
{
	uint8_t response[GTPU_LONG_HEADER_SIZE + 2] = { [GTPU_LONG_HEADER_SIZE] = IE_RECOVERY };

	write_header(response, GTPU_ECHO_RESPONSE, 0, load_be16(request.data + GTPU_HEADER_SIZE),
		     2);
	udp_send(port, from, bytes_of(response, sizeof(response)));
}

static void on_datagram(struct udp_port *port, const struct endpoint *from, struct bytes message)
{
	struct tunnel_site *site = container_of(port, struct tunnel_site, receiver);
	uint32_t header_size;

	if (gtpu_check(message.data, message.size, message.size, &header_size) != VERDICT_FORWARD)
		return;
	if (gtpu_type(message.data) == GTPU_ECHO_REQUEST && header_size >= GTPU_LONG_HEADER_SIZE)
		answer_echo(port, from, message);
	if (gtpu_type(message.data) != GTPU_G_PDU)
		return;
	hash_for_each(tunnel, &site->tunnels, gtpu_teid(message.data), struct tunnel, in_site) {
		if (tunnel->teid == gtpu_teid(message.data)) {
			tunnel->handler(tunnel, bytes_of(message.data + header_size,
							 message.size - header_size));
			return;
		}
	}
	site->strays++;
}

bool tunnel_site_open(struct tunnel_site *site, struct sim *sim, const struct ip_address *address)
{
	site->last_teid = sim_random(sim) & INT32_MAX;
	if (!hash_init(&site->tunnels, 2 * sim->options->handset_count, 0))
		return sim_fail(sim, "out of memory");
	return udp_open(&site->receiver, sim, &(struct endpoint){ *address, GTPU_PORT },
			on_datagram) &&
	       udp_open(&site->sender, sim, &(struct endpoint){ *address, 0 }, NULL);
}

void tunnel_site_close(struct tunnel_site *site)
{
	udp_close(&site->receiver);
	udp_close(&site->sender);
	hash_free(&site->tunnels);
}

void tunnel_open(struct tunnel *tunnel, struct tunnel_site *site, tunnel_handler *handler)
{
	*tunnel = (struct tunnel){ .site = site, .teid = ++site->last_teid, .handler = handler };
	hash_add(&site->tunnels, tunnel->teid, &tunnel->in_site);
}

void tunnel_close(struct tunnel *tunnel)
{
	list_remove(&tunnel->in_site);
	*tunnel = (struct tunnel){ 0 };
}

void tunnel_send(struct tunnel *tunnel, struct bytes packet)
{
	uint8_t message[UDP_DATAGRAM_MAX];

	if (!tunnel->peer.is_tunnel || packet.size > sizeof(message) - GTPU_LONG_HEADER_SIZE)
		return;
	write_header(message, GTPU_G_PDU, tunnel->peer.id, tunnel->sequence++, packet.size);
	memcpy(message + GTPU_LONG_HEADER_SIZE, packet.data, packet.size);
	udp_send(&tunnel->site->sender, &(struct endpoint){ tunnel->peer.address, GTPU_PORT },
		 bytes_of(message, GTPU_LONG_HEADER_SIZE + packet.size));
}
