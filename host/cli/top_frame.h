/* What one screen of `top` says. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "host/base/error.h"

/* The answers to several commands, and the rates since the previous sample, which may be NULL. */
json_t *frame_sample(const char *socket_path, const json_t *previous, struct error *error);
void frame_print(FILE *out, const json_t *sample);
