/*
 * Sends speech in bursts, and waits for each burst to come out of the relay before the next.
 *
 *   bench-traffic ACCESS_INTERFACE CORE_INTERFACE BURST BURSTS ENTRIES MUX_PORT FIRST_SEQUENCE
 *
 * It reads one stream a line, "SIDE SOURCE PORT DESTINATION PORT PORT_ON_THE_WAY_OUT", and prints
 * how many frames arrived intact at the right port. With ENTRIES above 0, that many streams share
 * each multiplexed datagram.
 */
#include <arpa/inet.h>
#include <err.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <poll.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dataplane/frame.h"

#define MAX_STREAMS 262144
#define SPEECH_SIZE 31 /* AMR at 12.2 kbit/s */
#define PACKET_SIZE (RTP_HEADER_SIZE + IUUP_HEADER_SIZE + SPEECH_SIZE)
#define MARK_OFFSET (RTP_HEADER_SIZE + IUUP_HEADER_SIZE)
#define MAX_ENTRIES 28
#define HEADROOM 72
#define PATIENCE_MS 2000

struct stream {
	struct udp_flow flow;
	unsigned side;
	uint16_t port_out;
	uint32_t sequence;
};

static struct stream streams[MAX_STREAMS];
static unsigned stream_count, next_stream;
static struct pollfd cables[PORT_COUNT];

static struct pollfd open_cable(const char *interface)
{
	struct sockaddr_ll link = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(TYPE_IPV4),
		.sll_ifindex = if_nametoindex(interface),
	};
	int fd = socket(AF_PACKET, SOCK_RAW, 0);
	int buffer = 8 << 20;

	if (fd < 0 || bind(fd, (void *)&link, sizeof(link)) ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &buffer, sizeof(buffer)) ||
	    setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, &buffer, sizeof(buffer)))
		err(EXIT_FAILURE, "%s", interface);
	return (struct pollfd){ fd, POLLIN, 0 };
}

static struct ip_address address_of(const char *text)
{
	struct in_addr address;

	if (inet_pton(AF_INET, text, &address) != 1)
		errx(EXIT_FAILURE, "%s is not an IPv4 address", text);
	return ip_from_v4(&address);
}

static void read_streams(uint32_t sequence)
{
	char source[16], destination[16];
	struct stream stream = { .sequence = sequence };

	while (stream_count < MAX_STREAMS &&
	       scanf("%u %15s %hu %15s %hu %hu", &stream.side, source, &stream.flow.source_port,
		     destination, &stream.flow.destination_port, &stream.port_out) == 6) {
		stream.side %= PORT_COUNT;
		stream.flow.source = address_of(source);
		stream.flow.destination = address_of(destination);
		streams[stream_count++] = stream;
	}
	if (!stream_count)
		errx(EXIT_FAILURE, "no streams");
}

/* The speech begins with the port that it must arrive at. */
static const struct stream *put_next_packet(uint8_t *packet)
{
	struct stream *stream = &streams[next_stream];

	next_stream = (next_stream + 1) % stream_count;
	memset(packet, 0, PACKET_SIZE);
	packet[0] = RTP_VERSION << 6;
	packet[1] = 96;
	octets_put16(packet + 2, stream->sequence & UINT16_MAX);
	octets_put32(packet + 4, stream->sequence++ * 320);
	octets_put32(packet + 8, stream->port_out);
	octets_put16(packet + MARK_OFFSET, stream->port_out);
	iuup_seal(packet + RTP_HEADER_SIZE, PACKET_SIZE - RTP_HEADER_SIZE);
	return stream;
}

static const struct stream *put_next_entry(uint8_t *entry)
{
	const struct stream *stream = put_next_packet(entry + MUX_HEADER_SIZE);

	octets_put16(entry, stream->flow.destination_port / 2);
	entry[2] = PACKET_SIZE;
	octets_put16(entry + 3, stream->flow.source_port / 2);
	return stream;
}

static void send_datagram(unsigned entries, uint16_t mux_port)
{
	static const struct next_hop hop = { { 2, 0, 0, 0, 0, 1 }, { 2, 0, 0, 0, 0, 2 }, .mtu = 0 };
	alignas(4) uint8_t buffer[HEADROOM + MAX_ENTRIES * (MUX_HEADER_SIZE + PACKET_SIZE)];
	uint8_t *payload = buffer + HEADROOM;
	const struct stream *stream = entries ? put_next_entry(payload) : put_next_packet(payload);
	struct frame_recipe recipe = { .flow = stream->flow };
	uint32_t size = entries ? MUX_HEADER_SIZE + PACKET_SIZE : PACKET_SIZE;

	for (unsigned i = 1; i < entries; i++, size += MUX_HEADER_SIZE + PACKET_SIZE)
		put_next_entry(payload + size);
	if (entries)
		recipe.flow.destination_port = mux_port;
	recipe.flow.payload_size = size;
	recipe.payload_sum = checksum_of_octets(payload, size);

	uint32_t headers = frame_build(payload, &recipe, &hop);

	if (send(cables[stream->side].fd, payload - headers, headers + size, 0) < 0)
		err(EXIT_FAILURE, "send");
}

static unsigned drain(int fd)
{
	alignas(4) uint8_t buffer[256] = { 0 };
	uint8_t *start = buffer + 2;
	unsigned good = 0;
	struct frame frame;

	for (ssize_t size; (size = recv(fd, start, sizeof(buffer) - 2, MSG_DONTWAIT)) > 0;) {
		if (!frame_parse(start, size, &frame) || frame.flow.payload_size != PACKET_SIZE)
			continue;

		const uint8_t *packet = start + frame.payload_offset;

		good += octets_get16(packet + MARK_OFFSET) == frame.flow.destination_port &&
			iuup_payload_crc_is_good(packet + RTP_HEADER_SIZE,
						 PACKET_SIZE - RTP_HEADER_SIZE);
	}
	return good;
}

static unsigned number_of(const char *text)
{
	return strtoul(text, NULL, 10);
}

int main(int count, char **arguments)
{
	if (count != 8 || number_of(arguments[5]) > MAX_ENTRIES)
		errx(EXIT_FAILURE, "see the top of traffic.c for the arguments");

	unsigned burst = number_of(arguments[3]), bursts = number_of(arguments[4]);
	unsigned entries = number_of(arguments[5]);
	unsigned long sent = 0, arrived = 0;

	cables[PORT_ACCESS] = open_cable(arguments[1]);
	cables[PORT_CORE] = open_cable(arguments[2]);
	read_streams(number_of(arguments[7]));
	for (unsigned round = 1; round <= bursts && arrived == sent; round++) {
		for (; sent < (unsigned long)round * burst; sent += entries ? entries : 1)
			send_datagram(entries, number_of(arguments[6]));
		while (arrived < sent && poll(cables, PORT_COUNT, PATIENCE_MS) > 0)
			arrived += drain(cables[PORT_ACCESS].fd) + drain(cables[PORT_CORE].fd);
	}
	printf("%lu\n", arrived);
	return EXIT_SUCCESS;
}
