/* Writes the answer to a request, one service area at a time. */
#pragma once

#include "control/sabp/messages.h"

struct answer_list {
	struct per_writer out;
	uint32_t count;
};

struct answer {
	struct sabp_reference reference;
	struct answer_list done, failed;
};

/* False if memory is short. answer_free() is due either way. */
bool answer_begin(struct answer *answer, const struct sabp_reference *reference,
		  uint32_t most_areas);
void answer_free(struct answer *answer);

void answer_add(struct answer *answer, const uint8_t sai[SAI_SIZE],
		const struct area_result *result);
/* COMPLETE, or FAILURE if any area failed. The caller frees it. NULL if memory is short. */
uint8_t *answer_build(struct answer *answer, struct bytes diagnostics, size_t *size);
