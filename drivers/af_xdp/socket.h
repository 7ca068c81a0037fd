/* One AF_XDP socket, on one queue of an interface, with buffers of its own. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct xsk;

typedef void xsk_frame_handler(void *context, uint8_t *frame, uint32_t size);

/* NULL with errno. The number of frames, each way, is a power of two. */
struct xsk *xsk_open(uint32_t interface, uint32_t queue, uint32_t frames);
void xsk_close(struct xsk *xsk);
int xsk_fd(const struct xsk *xsk);

/* Hands over one batch. */
void xsk_receive(struct xsk *xsk, xsk_frame_handler *handler, void *context);
/* Room for a frame, to fill in before xsk_flush(). NULL if there is none, or none so large. */
uint8_t *xsk_queue(struct xsk *xsk, uint32_t size);
/* False if the interface has left some for another try. */
bool xsk_flush(struct xsk *xsk);

/* Frames that found no buffer. */
uint64_t xsk_missed(const struct xsk *xsk);
