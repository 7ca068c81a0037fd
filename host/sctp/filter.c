#include "host/sctp/filter.h"

#include <errno.h>
#include <linux/filter.h>
#include <sys/socket.h>

#include "control/base/text.h"
#include "host/sctp/packet.h"
#include "host/sctp/policer.h"

void filter_init(struct filter *filter, struct sctp_transport *transport,
		 const struct ip_address *address)
{
	*filter = (struct filter){ .transport = transport, .address = *address };
	if (!transport->config.sifts)
		return;
	filter->sieve = sieve_open(!transport_is_raw(transport->config.kind));
	if (!filter->sieve)
		transport_log(transport, LEVEL_INFO,
			      "floods to %s must be read to be dropped: the kernel refuses a BPF "
			      "filter (%s)",
			      ip_text(address).text, strerror(errno));
}

void filter_free(struct filter *filter)
{
	loop_cancel(&filter->review);
	sieve_close(filter->sieve);
}

/* Classic BPF needs no privileges. A raw IPv4 socket sees the IP header, and an IPv6 one not. */
static bool part_inits(int fd, const struct ip_address *address, bool is_for_inits)
{
	const uint32_t init_size = is_for_inits ? UINT32_MAX : 0, other_size = ~init_size;
	struct sock_filter code[] = {
		BPF_STMT(BPF_LDX | (ip_is_v4(address) ? BPF_B | BPF_MSH : BPF_IMM), 0),
		BPF_STMT(BPF_LD | BPF_LEN, 0),
		BPF_STMT(BPF_ALU | BPF_SUB | BPF_X, 0),
		BPF_JUMP(BPF_JMP | BPF_JGT | BPF_K, PACKET_CHUNK_TYPE, 0, 3),
		BPF_STMT(BPF_LD | BPF_B | BPF_IND, PACKET_CHUNK_TYPE),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, CHUNK_INIT, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, init_size),
		BPF_STMT(BPF_RET | BPF_K, other_size),
	};
	struct sock_fprog program = { ARRAY_SIZE(code), code };

	return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program)) == 0;
}

bool filter_attach(const struct filter *filter, int fd, bool is_for_inits)
{
	if (filter->sieve)
		return sieve_attach(filter->sieve, fd, is_for_inits);
	return !transport_is_raw(filter->transport->config.kind) ||
	       part_inits(fd, &filter->address, is_for_inits);
}

void filter_open_port(struct filter *filter, uint16_t port)
{
	if (filter->sieve)
		sieve_open_port(filter->sieve, port);
}

void filter_close_port(struct filter *filter, uint16_t port)
{
	if (filter->sieve)
		sieve_close_port(filter->sieve, port);
}

static loop_task_handler review;

static void review_at_end_of_window(struct filter *filter)
{
	struct loop *loop = filter->transport->loop;

	loop_schedule(loop, &filter->review, POLICER_WINDOW_MS - loop->now_ms % POLICER_WINDOW_MS,
		      review);
}

static void review(struct loop_task *task)
{
	struct filter *filter = container_of(task, struct filter, review);

	if (sieve_review(filter->sieve, &filter->transport->counters[TRANSPORT_POLICED]))
		review_at_end_of_window(filter);
}

void filter_bar(struct filter *filter, enum bar_scope scope, const struct sieve_sender *sender,
		uint64_t tolerated)
{
	if (!filter->sieve || !sieve_bar(filter->sieve, scope, sender, tolerated))
		return;
	TRANSPORT_COUNT(filter->transport, BARS);
	if (!loop_is_scheduled(&filter->review))
		review_at_end_of_window(filter);
}
