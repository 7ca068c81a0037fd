/* The answer to a command that is no listing. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "host/management/commands.h"

#define JSON_FLAGS JSON_REAL_PRECISION(10)

/* For people. Warnings go to the standard error. */
void present(FILE *out, const struct command *command, json_t *result);
void present_json(FILE *out, const json_t *result);
