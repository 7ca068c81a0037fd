#include "sim/base/capture.h"

#include <errno.h>
#include <netinet/in.h>
#include <pcap/pcap.h>
#include <stdlib.h>

#include "host/base/inet.h"
#include "sim/base/sim.h"

#define PACKET_MAX 65535
#define LIVE_SNAPSHOT 2048 /* the ring is cut into slots of this size */
#define LIVE_BUFFER_SIZE (16 << 20)

struct capture {
	const struct options *options;
	struct loop *loop;
	struct loop_watch watch;
	pcap_t *source;
	pcap_dumper_t *file;
	uint8_t packet[PACKET_MAX];
};

static void drain(struct loop_watch *watch, uint32_t events)
{
	struct capture *capture = container_of(watch, struct capture, watch);

	(void)events;
	pcap_dispatch(capture->source, -1, pcap_dump, (u_char *)capture->file);
}

static bool open_interface(struct capture *capture, const char *interface, struct error *error)
{
	char reason[PCAP_ERRBUF_SIZE];

	capture->source = pcap_create(interface, reason);
	if (!capture->source)
		return FAIL(error, "cannot capture on %s: %s", interface, reason);
	pcap_set_immediate_mode(capture->source, true);
	pcap_set_snaplen(capture->source, LIVE_SNAPSHOT);
	pcap_set_buffer_size(capture->source, LIVE_BUFFER_SIZE);
	if (pcap_activate(capture->source) < 0 ||
	    pcap_setnonblock(capture->source, true, reason) < 0 ||
	    !loop_watch(capture->loop, &capture->watch, pcap_get_selectable_fd(capture->source),
			EPOLLIN, drain))
		return FAIL(error, "cannot capture on %s: %s", interface,
			    pcap_geterr(capture->source));
	return true;
}

static bool open_source(struct capture *capture, struct error *error)
{
	if (capture->options->capture_interface)
		return open_interface(capture, capture->options->capture_interface, error);
	capture->source = pcap_open_dead(DLT_RAW, PACKET_MAX);
	return capture->source || FAIL(error, "out of memory");
}

static void release(struct capture *capture)
{
	if (capture->watch.handler)
		loop_unwatch(capture->loop, &capture->watch);
	if (capture->file)
		pcap_dump_close(capture->file);
	if (capture->source)
		pcap_close(capture->source);
	free(capture);
}

struct capture *capture_open(struct loop *loop, const struct options *options, struct error *error)
{
	struct capture *capture = sim_allocate(1, sizeof(*capture));

	capture->options = options;
	capture->loop = loop;
	if (open_source(capture, error)) {
		capture->file = pcap_dump_open(capture->source, options->capture);
		if (capture->file)
			return capture;
		error_set(error, "cannot write %s", pcap_geterr(capture->source));
	}
	release(capture);
	return NULL;
}

bool capture_close(struct capture *capture, struct error *error)
{
	struct pcap_stat counts = { 0 };
	bool whole = true;

	if (capture->options->capture_interface) {
		drain(&capture->watch, 0);
		pcap_stats(capture->source, &counts);
	}
	if (pcap_dump_flush(capture->file) < 0 || ferror(pcap_dump_file(capture->file)))
		whole = FAIL(error, "cannot write %s: %s", capture->options->capture,
			     strerror(errno));
	else if (counts.ps_drop)
		whole = FAIL(error, "%s lacks %u packets that came too fast",
			     capture->options->capture, counts.ps_drop);
	release(capture);
	return whole;
}

static void record(struct capture *capture, size_t size)
{
	struct pcap_pkthdr header = { .caplen = size, .len = size };

	gettimeofday(&header.ts, NULL);
	pcap_dump((u_char *)capture->file, &header, capture->packet);
}

static bool takes(const struct capture *capture, struct bytes payload)
{
	return !capture->options->capture_interface &&
	       payload.size <= PACKET_MAX - INET_V6_HEADER_SIZE - INET_UDP_HEADER_SIZE;
}

void capture_udp(struct capture *capture, const struct endpoint *from, const struct endpoint *to,
		 struct bytes payload)
{
	if (takes(capture, payload))
		record(capture, inet_write_udp(capture->packet, from, to, payload));
}

void capture_sctp(void *context, bool sent, const struct ip_address *source,
		  const struct ip_address *destination, struct bytes packet)
{
	struct capture *capture = context;
	uint16_t ours = capture->options->udp_port, theirs = capture->options->gateway_udp_port;
	size_t header_size;

	if (capture->options->transport == TRANSPORT_UDP) {
		capture_udp(capture, &(struct endpoint){ *source, sent ? ours : theirs },
			    &(struct endpoint){ *destination, sent ? theirs : ours }, packet);
	} else if (takes(capture, packet)) {
		header_size = inet_write_header(capture->packet, source, destination, IPPROTO_SCTP,
						packet.size);
		memcpy(capture->packet + header_size, packet.data, packet.size);
		record(capture, header_size + packet.size);
	}
}
