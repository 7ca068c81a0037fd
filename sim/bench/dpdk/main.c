/*
 * bench-dpdk memif|ring [CALLS]
 *
 * The dpdk back end's worker against a bare forwarding loop, on one port and one core. The same
 * thread fills the port, times the forwarder as it empties it, and checks what came out.
 */
#include <rte_cycles.h>
#include <rte_dev.h>
#include <rte_ethdev.h>
#include <rte_random.h>
#include <stdlib.h>
#include <unistd.h>

#include "drivers/dpdk/plugin/sender.h"
#include "drivers/dpdk/plugin/worker.h"
#include "sim/bench/dpdk/calls.h"

#define DEFAULT_CALLS 100000
#define MAX_CALLS 120000
#define BATCH 512 /* in the port at once */
#define BATCHES_PER_ROUND 2000
#define ROUNDS 9
#define CONNECT_TRIES 500

struct bench {
	struct dpdk *dpdk;
	uint16_t far_end; /* the port that the traffic uses. A ring is its own */
	uint32_t streams;
	uint32_t *order; /* every stream once, shuffled */
	uint32_t next;
};

typedef unsigned forwarder(struct dpdk *dpdk);

static _Noreturn void fail(const char *why)
{
	fprintf(stderr, "bench-dpdk: %s\n", why);
	exit(EXIT_FAILURE);
}

static void log_errors(void *context, bool is_error, const char *line)
{
	(void)context;
	if (is_error)
		fprintf(stderr, "%s\n", line);
}

/* The least that forwards a frame: it swaps the MAC addresses, as testpmd's macswap does. */
static unsigned bare_loop(struct dpdk *dpdk)
{
	struct rte_mbuf *frames[BURST];
	uint16_t port = dpdk->ports[0].id;
	unsigned count = rte_eth_rx_burst(port, 0, frames, BURST);

	for (unsigned i = 0; i < count; i++) {
		struct rte_ether_hdr *header = (void *)data_of(frames[i]);
		struct rte_ether_addr source = header->src_addr;

		header->src_addr = header->dst_addr;
		header->dst_addr = source;
	}
	if (rte_eth_tx_burst(port, 0, frames, count) != count)
		fail("the port is full");
	return count;
}

static unsigned gateway(struct dpdk *dpdk)
{
	return worker_poll(&dpdk->workers[0]);
}

static void shuffle(struct bench *bench)
{
	for (uint32_t i = 0; i < bench->streams; i++) {
		uint32_t other = rte_rand_max(i + 1);

		bench->order[i] = bench->order[other];
		bench->order[other] = i;
	}
}

static void fill(struct bench *bench, uint32_t streams[BATCH])
{
	struct rte_mbuf *frames[BATCH];

	for (unsigned i = 0; i < BATCH; i++) {
		streams[i] = bench->order[bench->next++ % bench->streams];
		frames[i] = buffer_new(bench->dpdk, NULL, CALL_FRAME_SIZE);
		if (!frames[i])
			fail("no buffer");
		calls_write_frame(bench->dpdk, streams[i], data_of(frames[i]));
	}
	if (rte_eth_tx_burst(bench->far_end, 0, frames, BATCH) != BATCH)
		fail("the port is full");
}

static void drain(const struct bench *bench, const uint32_t streams[BATCH], bool check)
{
	struct rte_mbuf *frames[BATCH];

	if (rte_eth_rx_burst(bench->far_end, 0, frames, BATCH) != BATCH)
		fail("a packet was lost");
	for (unsigned i = 0; check && i < BATCH; i++) {
		if (!calls_is_forwarded(bench->dpdk, streams[i], data_of(frames[i]),
					frames[i]->pkt_len))
			fail("a packet is not as it should be");
	}
	rte_pktmbuf_free_bulk(frames, BATCH);
}

static int compare(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count)
{
	qsort(values, count, sizeof(*values), compare);
	return values[count / 2];
}

/* Nanoseconds a packet. The median leaves out the batches in which another program had the CPU. */
static double run_round(struct bench *bench, forwarder *forward)
{
	static double times[BATCHES_PER_ROUND];
	uint32_t streams[BATCH];

	for (unsigned batch = 0; batch < BATCHES_PER_ROUND; batch++) {
		fill(bench, streams);

		uint64_t start = rte_rdtsc_precise();

		for (unsigned burst = 0; burst < BATCH / BURST; burst++)
			forward(bench->dpdk);
		times[batch] = 1e9 * (rte_rdtsc_precise() - start) / rte_get_tsc_hz() / BATCH;
		drain(bench, streams, forward == gateway);
	}
	return median(times, BATCHES_PER_ROUND);
}

static bool is_up(uint16_t port)
{
	struct rte_eth_link link = { 0 };

	return rte_eth_link_get_nowait(port, &link) == 0 && link.link_status;
}

static uint16_t connect_memif(const struct dpdk *dpdk, const char *socket)
{
	char device[DPDK_TEXT_SIZE];
	uint16_t port;

	snprintf(device, sizeof(device), "net_memif1,role=client,%s", socket);
	if (rte_dev_probe(device) || rte_eth_dev_get_port_by_name("net_memif1", &port) ||
	    rte_eth_dev_configure(port, 1, 1, &(struct rte_eth_conf){ 0 }) ||
	    rte_eth_rx_queue_setup(port, 0, 0, SOCKET_ID_ANY, NULL, dpdk->frames) ||
	    rte_eth_tx_queue_setup(port, 0, 0, SOCKET_ID_ANY, NULL) || rte_eth_dev_start(port))
		fail(eal_take_complaints());
	for (unsigned tries = 0; !is_up(port) || !is_up(dpdk->ports[0].id); tries++) {
		if (tries == CONNECT_TRIES)
			fail("the memif ports do not connect");
		usleep(10000);
	}
	/* The client gives the server its buffers when it polls. */
	rte_eth_rx_burst(port, 0, (struct rte_mbuf *[BURST]){ NULL }, BURST);
	return port;
}

static void open_ports(struct bench *bench, bool memif)
{
	struct bypass_config config = { .dpdk_user_plane = true, .log = log_errors };
	char socket[64], error[768] = "";

	calls_configure(&config);
	snprintf(socket, sizeof(socket), "socket=hnbgw-bench-%d", getpid());
	snprintf(config.dpdk.sides[PORT_ACCESS].device, DPDK_TEXT_SIZE, "%s%s",
		 memif ? "net_memif0,role=server," : "net_ring0", memif ? socket : "");
	bench->dpdk =
		dpdk_prepare(&config, &(struct bypass_ports){ .count = 1 }, error, sizeof(error));
	if (!bench->dpdk)
		fail(error);
	bench->far_end = memif ? connect_memif(bench->dpdk, socket) : bench->dpdk->ports[0].id;
}

int main(int count, char **arguments)
{
	unsigned long calls = count > 2 ? strtoul(arguments[2], NULL, 10) : DEFAULT_CALLS;
	bool memif = count > 1 && strcmp(arguments[1], "memif") == 0;

	if (count < 2 || (!memif && strcmp(arguments[1], "ring") != 0) || calls < 1 ||
	    calls > MAX_CALLS)
		fail("usage: bench-dpdk memif|ring [CALLS, up to 120000]");

	static uint32_t order[PORT_COUNT * MAX_CALLS];
	struct bench bench = { .streams = PORT_COUNT * calls, .order = order };
	double bare[ROUNDS], ours[ROUNDS], ratios[ROUNDS];

	open_ports(&bench, memif);
	calls_set_up(bench.dpdk, calls);
	for (unsigned round = 0; round < ROUNDS; round++) {
		shuffle(&bench);
		bare[round] = run_round(&bench, bare_loop);
		ours[round] = run_round(&bench, gateway);
		ratios[round] = bare[round] / ours[round];
	}

	double ratio = median(ratios, ROUNDS);
	double bare_ns = median(bare, ROUNDS), our_ns = median(ours, ROUNDS);

	printf("DPDK on %s, %lu calls: bare loop %.1f ns a packet (%.1f Mpps), "
	       "dpdk back end %.1f ns (%.1f Mpps), ratio of rates %.2f (%.2f to %.2f)\n",
	       arguments[1], calls, bare_ns, 1e3 / bare_ns, our_ns, 1e3 / our_ns, ratio, ratios[0],
	       ratios[ROUNDS - 1]);
	return EXIT_SUCCESS;
}
