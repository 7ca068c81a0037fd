#include "host/base/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define END_OF_FILE_MARK 0x1a /* that DOS programs add */
#define UTF8_MAX_PER_OCTET 3

static bool starts_with(struct bytes data, const char *prefix, size_t size)
{
	return data.size >= size && memcmp(data.data, prefix, size) == 0;
}

static const char *marked_encoding(struct bytes data)
{
	if (starts_with(data, BYTE_ORDER_MARK, 3))
		return "UTF-8";
	if (starts_with(data, "\xff\xfe\0\0", 4))
		return "UTF-32LE";
	if (starts_with(data, "\0\0\xfe\xff", 4))
		return "UTF-32BE";
	if (starts_with(data, "\xff\xfe", 2))
		return "UTF-16LE";
	if (starts_with(data, "\xfe\xff", 2))
		return "UTF-16BE";
	/* Our files start with an ASCII character, whose other half is zero. */
	if (data.size >= 2 && !data.data[0] != !data.data[1])
		return data.data[0] ? "UTF-16LE" : "UTF-16BE";
	return NULL;
}

static char *read_all(FILE *file, size_t size_limit, size_t *size)
{
	char *data = NULL;

	*size = 0;
	for (size_t room = 65536;; room *= 2) {
		char *grown = realloc(data, room);

		if (!grown)
			break;
		data = grown;
		*size += fread(data + *size, 1, room - *size, file);
		if (*size > size_limit)
			errno = EFBIG;
		if (*size > size_limit || ferror(file))
			break;
		if (*size < room)
			return data;
	}
	free(data);
	return NULL;
}

/* Returns the number of the line on which the text ends, or has a NUL. */
static unsigned normalise(char *text)
{
	const char *in = text + (strncmp(text, BYTE_ORDER_MARK, 3) == 0 ? 3 : 0);
	unsigned line = 1;

	for (; *in && !(*in == END_OF_FILE_MARK && !in[1]); in++) {
		if (in[0] == '\r' && (in[1] == '\n' || (in[1] == '\r' && in[2] == '\n')))
			continue;
		*text = *in == '\r' ? '\n' : *in;
		line += *text++ == '\n';
	}
	*text = '\0';
	return line;
}

static char *decode(const char *path, char *data, size_t size, const char *encoding,
		    struct error *error)
{
	iconv_t converter = iconv_open("UTF-8", encoding);

	if ((intptr_t)converter == -1) {
		error_set(error, "unknown encoding '%s': 'iconv -l' lists them", encoding);
		return NULL;
	}

	size_t room = UTF8_MAX_PER_OCTET * size;
	char *text = calloc(room + 1, 1);
	char *end = text;
	bool converted = text && iconv(converter, &data, &size, &end, &room) != (size_t)-1;

	iconv_close(converter);
	if (!text) {
		error_set(error, "%s: out of memory", path);
		return NULL;
	}

	bool binary = text + strlen(text) != end;
	unsigned line = normalise(text);

	if (converted && !binary)
		return text;
	if (binary)
		error_set(error, "%s: line %u: has a NUL character: expected a text file", path,
			  line);
	else
		error_set(error, "%s: line %u: the byte 0x%02x is not %s: save the file as UTF-8",
			  path, line, (uint8_t)*data, encoding);
	free(text);
	errno = binary ? EINVAL : EILSEQ;
	return NULL;
}

char *text_file_read(const char *path, const char *encoding, size_t size_limit, struct error *error)
{
	FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
	size_t size;
	char *data = file ? read_all(file, size_limit, &size) : NULL;
	char *text = NULL;

	if (!data)
		error_set(error, "%s: %s", path, strerror(errno));
	if (file && file != stdin)
		fclose(file);
	if (!data)
		return NULL;
	if (starts_with(bytes_of(data, size), "PK\3\4", 4) ||
	    starts_with(bytes_of(data, size), "\xd0\xcf\x11\xe0", 4)) {
		error_set(error, "%s: is a workbook or an archive: save it as text or CSV", path);
	} else {
		const char *marked = marked_encoding(bytes_of(data, size));

		text = decode(path, data, size,
			      marked	 ? marked
			      : encoding ? encoding
					 : "UTF-8",
			      error);
	}
	free(data);
	return text;
}

size_t utf8_decode(struct bytes text, uint32_t *character)
{
	static const uint32_t least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	uint8_t first = text.data[0];
	size_t size = first < 0x80 ? 1 : first < 0xc0 ? 0 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;

	if (size == 0 || size > text.size || first > 0xf4)
		return 0;
	*character = size == 1 ? first : first & 0x7fU >> size;
	for (size_t i = 1; i < size; i++) {
		if ((text.data[i] & 0xc0) != 0x80)
			return 0;
		*character = *character << 6 | (text.data[i] & 0x3f);
	}
	if (*character >= 0xd800 && *character <= 0xdfff)
		return 0;
	return *character >= least[size] && *character <= 0x10ffff ? size : 0;
}

static bool is_blank(uint32_t character)
{
	return character == ' ' || (character >= '\t' && character <= '\r') || character == 0xa0 ||
	       (character >= 0x2000 && character <= 0x200b) || character == 0x202f ||
	       character == 0x3000 || character == 0xfeff;
}

char *text_trim(char *text)
{
	char *limit = text + strlen(text);
	char *first = NULL, *end = text;

	for (char *at = text; at < limit;) {
		uint32_t character;
		size_t size = utf8_decode(bytes_of(at, limit - at), &character);

		if (!size || !is_blank(character)) {
			first = first ? first : at;
			end = at + (size ? size : 1);
		}
		at += size ? size : 1;
	}
	*end = '\0';
	return first ? first : text;
}

bool number_parse(const char *text, uint64_t *number)
{
	bool hexadecimal = text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
	const char *digits = hexadecimal ? text + 2 : text;
	size_t count = strspn(digits, hexadecimal ? "0123456789abcdefABCDEF" : "0123456789");

	if (count == 0 || count > 15 || digits[count])
		return false;
	*number = strtoull(digits, NULL, hexadecimal ? 16 : 10);
	return true;
}
