#include "control/base/queue.h"

#include "control/base/runtime.h"

#define BLOCK_DATA 248

struct block {
	uint32_t next;
	uint16_t size;
	uint8_t tag;
	bool ends_message;
	uint8_t data[BLOCK_DATA];
};

bool queue_pool_init(struct pool *blocks, uint32_t kilobytes)
{
	return pool_init(blocks, sizeof(struct block), kilobytes * (1024 / sizeof(struct block)),
			 32);
}

bool queue_push(struct pool *blocks, struct queue *queue, uint8_t tag, struct bytes message)
{
	size_t done = 0;

	if (message.size > MESSAGE_MAX ||
	    message.size / BLOCK_DATA + 1 > blocks->capacity - blocks->live)
		return false;
	do {
		size_t left = message.size - done;
		struct block *last = pool_find(blocks, queue->last_block);
		struct block *block = pool_take(blocks, &queue->last_block);

		block->tag = tag;
		block->ends_message = left <= BLOCK_DATA;
		block->size = block->ends_message ? left : BLOCK_DATA;
		if (block->size)
			memcpy(block->data, message.data + done, block->size);
		done += block->size;
		*(last ? &last->next : &queue->first_block) = queue->last_block;
	} while (done < message.size);
	queue->messages++;
	return true;
}

static void drop_first_block(struct pool *blocks, struct queue *queue)
{
	const struct block *block = pool_find(blocks, queue->first_block);
	uint32_t next = block->next;

	queue->messages -= block->ends_message;
	pool_give_back(blocks, queue->first_block);
	queue->first_block = next;
	if (!next)
		queue->last_block = 0;
}

struct bytes queue_peek(const struct pool *blocks, const struct queue *queue, uint8_t *buffer)
{
	const struct block *block = pool_find(blocks, queue->first_block);
	size_t size = 0;

	for (; block; block = block->ends_message ? NULL : pool_find(blocks, block->next)) {
		memcpy(buffer + size, block->data, block->size);
		size += block->size;
	}
	return size ? bytes_of(buffer, size) : NO_BYTES;
}

struct bytes queue_pop(struct pool *blocks, struct queue *queue, uint8_t *tag, uint8_t *buffer)
{
	const struct block *first = pool_find(blocks, queue->first_block);
	struct bytes message = queue_peek(blocks, queue, buffer);

	*tag = first->tag;
	for (uint32_t messages = queue->messages; queue->messages == messages;)
		drop_first_block(blocks, queue);
	return message;
}

void queue_clear(struct pool *blocks, struct queue *queue)
{
	while (queue->first_block)
		drop_first_block(blocks, queue);
}
