#include "drivers/af_xdp/socket.h"

#include <errno.h>
#include <linux/if_xdp.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#define BUFFER_SIZE 2048
#define RECEIVE_BATCH 64
#define BIND_TRIES 200
#define BIND_PAUSE_US 10000

/* Each ring has a place for every buffer that can be in it, so only the buffers run out. */
struct xsk_ring {
	void *mapping;
	size_t mapping_size;
	uint32_t *producer, *consumer;
	void *entries;
};

/* The first half of the buffers receives, the second sends. */
struct xsk {
	int fd;
	uint32_t frames;
	uint8_t *buffers;
	struct xsk_ring fill, received, send, completed;
	uint32_t queued; /* the send ring's producer, with what is not flushed yet */
	uint32_t free_count;
	uint64_t free[]; /* the offsets of buffers to send from */
};

static uint32_t load(const uint32_t *index)
{
	return __atomic_load_n(index, __ATOMIC_ACQUIRE);
}

static void store(uint32_t *index, uint32_t value)
{
	__atomic_store_n(index, value, __ATOMIC_RELEASE);
}

static uint64_t *offset_at(const struct xsk *xsk, const struct xsk_ring *ring, uint32_t index)
{
	return (uint64_t *)ring->entries + (index & (xsk->frames - 1));
}

static struct xdp_desc *frame_at(const struct xsk *xsk, const struct xsk_ring *ring, uint32_t index)
{
	return (struct xdp_desc *)ring->entries + (index & (xsk->frames - 1));
}

static size_t buffers_size(const struct xsk *xsk)
{
	return 2 * (size_t)xsk->frames * BUFFER_SIZE;
}

static bool register_buffers(struct xsk *xsk)
{
	void *buffers = mmap(NULL, buffers_size(xsk), PROT_READ | PROT_WRITE,
			     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct xdp_umem_reg area = {
		.addr = (uintptr_t)buffers,
		.len = buffers_size(xsk),
		.chunk_size = BUFFER_SIZE,
	};

	if (buffers == MAP_FAILED)
		return false;
	xsk->buffers = buffers;
	return setsockopt(xsk->fd, SOL_XDP, XDP_UMEM_REG, &area, sizeof(area)) == 0;
}

static bool map_ring(const struct xsk *xsk, struct xsk_ring *ring, int option, off_t place,
		     const struct xdp_ring_offset *layout, size_t entry_size)
{
	size_t size = layout->desc + xsk->frames * entry_size;

	if (setsockopt(xsk->fd, SOL_XDP, option, &xsk->frames, sizeof(xsk->frames)) != 0)
		return false;

	char *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, xsk->fd, place);

	if (start == MAP_FAILED)
		return false;
	*ring = (struct xsk_ring){
		.mapping = start,
		.mapping_size = size,
		.producer = (void *)(start + layout->producer),
		.consumer = (void *)(start + layout->consumer),
		.entries = start + layout->desc,
	};
	return true;
}

static bool map_rings(struct xsk *xsk)
{
	struct xdp_mmap_offsets layout;
	socklen_t size = sizeof(layout);

	return getsockopt(xsk->fd, SOL_XDP, XDP_MMAP_OFFSETS, &layout, &size) == 0 &&
	       map_ring(xsk, &xsk->fill, XDP_UMEM_FILL_RING, XDP_UMEM_PGOFF_FILL_RING, &layout.fr,
			sizeof(uint64_t)) &&
	       map_ring(xsk, &xsk->completed, XDP_UMEM_COMPLETION_RING,
			XDP_UMEM_PGOFF_COMPLETION_RING, &layout.cr, sizeof(uint64_t)) &&
	       map_ring(xsk, &xsk->received, XDP_RX_RING, XDP_PGOFF_RX_RING, &layout.rx,
			sizeof(struct xdp_desc)) &&
	       map_ring(xsk, &xsk->send, XDP_TX_RING, XDP_PGOFF_TX_RING, &layout.tx,
			sizeof(struct xdp_desc));
}

/*
 * It copies: without copies the whole queue would receive into these buffers, and the user plane
 * would have to be copied out of them. The kernel frees a queue some time after its last user
 * ended.
 */
static bool bind_queue(struct xsk *xsk, uint32_t interface, uint32_t queue)
{
	struct sockaddr_xdp place = {
		.sxdp_family = AF_XDP,
		.sxdp_flags = XDP_COPY,
		.sxdp_ifindex = interface,
		.sxdp_queue_id = queue,
	};

	for (uint32_t i = 0; i < xsk->frames; i++) {
		*offset_at(xsk, &xsk->fill, i) = (uint64_t)i * BUFFER_SIZE;
		xsk->free[xsk->free_count++] = (uint64_t)(xsk->frames + i) * BUFFER_SIZE;
	}
	store(xsk->fill.producer, xsk->frames);
	for (unsigned tries = 1; bind(xsk->fd, (struct sockaddr *)&place, sizeof(place)); tries++) {
		if (errno != EBUSY || tries == BIND_TRIES)
			return false;
		usleep(BIND_PAUSE_US);
	}
	return true;
}

struct xsk *xsk_open(uint32_t interface, uint32_t queue, uint32_t frames)
{
	struct xsk *xsk = calloc(1, sizeof(*xsk) + frames * sizeof(xsk->free[0]));

	if (!xsk)
		return NULL;
	xsk->frames = frames;
	xsk->fd = socket(AF_XDP, SOCK_RAW | SOCK_CLOEXEC, 0);
	if (xsk->fd >= 0 && register_buffers(xsk) && map_rings(xsk) &&
	    bind_queue(xsk, interface, queue))
		return xsk;

	int cause = errno;

	xsk_close(xsk);
	errno = cause;
	return NULL;
}

void xsk_close(struct xsk *xsk)
{
	const struct xsk_ring *rings[] = { &xsk->fill, &xsk->received, &xsk->send,
					   &xsk->completed };

	for (size_t i = 0; i < sizeof(rings) / sizeof(rings[0]); i++) {
		if (rings[i]->mapping)
			munmap(rings[i]->mapping, rings[i]->mapping_size);
	}
	if (xsk->fd >= 0)
		close(xsk->fd);
	if (xsk->buffers)
		munmap(xsk->buffers, buffers_size(xsk));
	free(xsk);
}

int xsk_fd(const struct xsk *xsk)
{
	return xsk->fd;
}

void xsk_receive(struct xsk *xsk, xsk_frame_handler *handler, void *context)
{
	uint32_t first = *xsk->received.consumer, filled = *xsk->fill.producer;
	uint32_t count = load(xsk->received.producer) - first;

	if (count > RECEIVE_BATCH)
		count = RECEIVE_BATCH;
	for (uint32_t i = 0; i < count; i++) {
		const struct xdp_desc *frame = frame_at(xsk, &xsk->received, first + i);

		handler(context, xsk->buffers + frame->addr, frame->len);
		*offset_at(xsk, &xsk->fill, filled + i) = frame->addr;
	}
	store(xsk->received.consumer, first + count);
	store(xsk->fill.producer, filled + count);
}

static void take_back(struct xsk *xsk)
{
	uint32_t end = load(xsk->completed.producer);

	for (uint32_t i = *xsk->completed.consumer; i != end; i++)
		xsk->free[xsk->free_count++] = *offset_at(xsk, &xsk->completed, i);
	store(xsk->completed.consumer, end);
}

uint8_t *xsk_queue(struct xsk *xsk, uint32_t size)
{
	if (xsk->free_count == 0)
		take_back(xsk);
	if (xsk->free_count == 0 || size > BUFFER_SIZE)
		return NULL;

	struct xdp_desc *frame = frame_at(xsk, &xsk->send, xsk->queued++);

	*frame = (struct xdp_desc){ .addr = xsk->free[--xsk->free_count], .len = size };
	return xsk->buffers + frame->addr;
}

bool xsk_flush(struct xsk *xsk)
{
	uint32_t taken = load(xsk->send.consumer);

	store(xsk->send.producer, xsk->queued);
	/* Each call sends a few dozen at most. */
	while (taken != xsk->queued) {
		uint32_t before = taken;

		sendto(xsk->fd, NULL, 0, MSG_DONTWAIT, NULL, 0);
		taken = load(xsk->send.consumer);
		if (taken == before)
			break;
	}
	take_back(xsk);
	return taken == xsk->queued;
}

uint64_t xsk_missed(const struct xsk *xsk)
{
	struct xdp_statistics figures = { 0 };
	socklen_t size = sizeof(figures);

	getsockopt(xsk->fd, SOL_XDP, XDP_STATISTICS, &figures, &size);
	return figures.rx_dropped + figures.rx_ring_full;
}
