#include "tests/fuzz/input.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define WORDS_MAX 32

static struct bytes take(struct bytes *input, size_t wanted)
{
	struct bytes taken = bytes_of(input->data, wanted < input->size ? wanted : input->size);

	*input = bytes_of(input->data + taken.size, input->size - taken.size);
	return taken;
}

uint8_t take_octet(struct bytes *input)
{
	return input->size ? take(input, 1).data[0] : 0;
}

struct bytes take_piece(struct bytes *input)
{
	size_t high = take_octet(input);

	return take(input, high << 8 | take_octet(input));
}

uint8_t *copy_of(struct bytes input)
{
	return memcpy(malloc(input.size), input.data, input.size);
}

const char *file_of(struct bytes input)
{
	static char path[32];
	static int fd;

	if (!path[0]) {
		fd = memfd_create("input", MFD_CLOEXEC);
		snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	}
	require(pwrite(fd, input.data, input.size, 0) == (ssize_t)input.size &&
			ftruncate(fd, (off_t)input.size) == 0,
		"the file is written");
	return path;
}

void give_words(struct bytes input, void (*reader)(int count, char **words))
{
	char *text = strndup((const char *)input.data, input.size), *rest = text;
	char *words[WORDS_MAX + 1] = { strdup("program") };
	int count = 1;

	while (rest && count < WORDS_MAX)
		words[count++] = strdup(strsep(&rest, "\n"));
	free(text);
	reader(count, words);
	while (count)
		free(words[--count]);
}

void touch(struct bytes view)
{
	for (size_t i = 0; i < view.size; i++)
		(void)((const volatile uint8_t *)view.data)[i];
}

void require(bool condition, const char *what)
{
	if (condition)
		return;
	fprintf(stderr, "it does not hold that %s\n", what);
	abort();
}
