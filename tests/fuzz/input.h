/* Ways to take a target's input, and to judge what comes of it. */
#pragma once

#include "control/base/bytes.h"

/* Each takes from the front. Past the end there are zeros, and shorter pieces. */
uint8_t take_octet(struct bytes *input);
/* Two octets of length, and so many more. */
struct bytes take_piece(struct bytes *input);

/* With no room to spare, so that ASan guards its end. The caller frees it. */
uint8_t *copy_of(struct bytes input);
/* The path of a file in memory, which holds this until the next call. */
const char *file_of(struct bytes input);
/* Each line is a word of a command line. */
void give_words(struct bytes input, void (*reader)(int count, char **words));

/* Reads every octet, so that a view which runs past its input is caught. */
void touch(struct bytes view);
void require(bool condition, const char *what);
