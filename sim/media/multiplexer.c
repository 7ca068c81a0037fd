#include "sim/media/multiplexer.h"

#include "dataplane/rtp.h"

static void flush(struct loop_task *task)
{
	struct multiplexer *mux = container_of(task, struct multiplexer, flush);

	udp_send(&mux->udp, &(struct endpoint){ mux->gateway, mux->gateway_port },
		 bytes_of(mux->datagram, mux->size));
	mux->datagrams++;
	mux->size = 0;
}

bool multiplexer_open(struct multiplexer *mux, struct sim *sim, const struct ip_address *address,
		      uint16_t gateway_port)
{
	mux->gateway_port = gateway_port;
	return udp_open(&mux->udp, sim, &(struct endpoint){ *address, 0 }, NULL);
}

void multiplexer_close(struct multiplexer *mux)
{
	loop_cancel(&mux->flush);
	udp_close(&mux->udp);
}

void multiplexer_send(struct multiplexer *mux, uint16_t source_port, const struct endpoint *to,
		      struct bytes rtp)
{
	uint8_t *entry;

	if (mux->size && (mux->size + MUX_HEADER_SIZE + rtp.size > MULTIPLEXED_MAX ||
			  !ip_equal(&mux->gateway, &to->address)))
		flush(&mux->flush);
	entry = mux->datagram + mux->size;
	store_be16(entry, to->port / 2);
	entry[2] = rtp.size;
	store_be16(entry + 3, source_port / 2);
	memcpy(entry + MUX_HEADER_SIZE, rtp.data, rtp.size);
	mux->size += MUX_HEADER_SIZE + rtp.size;
	mux->gateway = to->address;
	mux->entries++;
	if (!loop_is_scheduled(&mux->flush))
		loop_schedule(&mux->udp.sim->loop, &mux->flush, 0, flush);
}
