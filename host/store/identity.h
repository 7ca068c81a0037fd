/*
 * An HNB identity is any 1 to 255 octets. As text it keeps its visible characters and has \xNN for
 * every other octet, so that it is safe in a terminal and in JSON, and can be read back.
 */
#pragma once

#include "control/access/provisioning.h"
#include "control/base/text.h"

#define IDENTITY_TEXT_SIZE TEXT_ESCAPED_SIZE(HNB_IDENTITY_MAX)

void identity_format(char text[IDENTITY_TEXT_SIZE], struct bytes identity);
/* Returns the size; 0 if the identity would be empty or too long. */
size_t identity_parse(uint8_t identity[HNB_IDENTITY_MAX], const char *text);
