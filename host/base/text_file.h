/* Files that people and spreadsheets write, turned into UTF-8 with "\n" line ends. */
#pragma once

#include <stddef.h>

#include "control/base/bytes.h"
#include "host/base/error.h"

/*
 * The caller frees the text. Without an encoding (a name that iconv knows), UTF-8, UTF-16 and
 * UTF-32 are told apart, and anything else fails with EILSEQ. "-" is the standard input.
 */
char *text_file_read(const char *path, const char *encoding, size_t size_limit,
		     struct error *error);

/* Decodes the character at the start. Returns its size, or 0 if it is not well-formed UTF-8. */
size_t utf8_decode(struct bytes text, uint32_t *character);

/* Drops white space, no-break spaces included, from both ends, in place. */
char *text_trim(char *text);
/* Decimal, or hexadecimal after 0x. False unless the whole text is one number. */
bool number_parse(const char *text, uint64_t *number);
