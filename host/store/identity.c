#include "host/store/identity.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "host/base/text_file.h"

#define ESCAPE_SIZE 4

static bool starts_with_escape(struct bytes text)
{
	return text.size >= ESCAPE_SIZE && text.data[0] == '\\' && text.data[1] == 'x' &&
	       isxdigit(text.data[2]) && isxdigit(text.data[3]);
}

/* Not controls, blanks, or marks that change the direction of text. */
static bool is_visible(uint32_t character)
{
	static const uint32_t invisible[][2] = {
		{ 0, 0x20 },	    { 0x7f, 0xa0 },	{ 0xad, 0xad },	    { 0x61c, 0x61c },
		{ 0x180e, 0x180e }, { 0x2000, 0x200f }, { 0x2028, 0x202f }, { 0x205f, 0x206f },
		{ 0x3000, 0x3000 }, { 0xfeff, 0xfeff }, { 0xfff0, 0xffff }, { 0xe0000, 0x10ffff },
	};

	for (size_t i = 0; i < ARRAY_SIZE(invisible) && character >= invisible[i][0]; i++) {
		if (character <= invisible[i][1])
			return false;
	}
	return true;
}

void identity_format(char text[IDENTITY_TEXT_SIZE], struct bytes identity)
{
	for (size_t at = 0; at < identity.size && at < HNB_IDENTITY_MAX;) {
		struct bytes rest = bytes_of(identity.data + at, identity.size - at);
		uint32_t character;
		size_t size = utf8_decode(rest, &character);
		bool inner_space = rest.data[0] == ' ' && at > 0 && rest.size > 1;

		if (size && (is_visible(character) || inner_space) && !starts_with_escape(rest)) {
			text = mempcpy(text, rest.data, size);
			at += size;
		} else {
			text += snprintf(text, ESCAPE_SIZE + 1, "\\x%02x", identity.data[at++]);
		}
	}
	*text = '\0';
}

size_t identity_parse(uint8_t identity[HNB_IDENTITY_MAX], const char *text)
{
	const char *end = text + strlen(text);
	size_t size = 0;

	while (text < end && size < HNB_IDENTITY_MAX) {
		if (starts_with_escape(bytes_of(text, end - text))) {
			identity[size++] = strtoul((char[]){ text[2], text[3], '\0' }, NULL, 16);
			text += ESCAPE_SIZE;
		} else {
			identity[size++] = *text++;
		}
	}
	return text == end ? size : 0;
}
