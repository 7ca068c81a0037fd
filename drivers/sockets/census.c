#include "drivers/sockets/census.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define QUESTIONS_BEFORE_CENSUS 64

/* A line begins "NUMBER: ADDRESS:PORT". A kernel without IPv6 has no file for it. */
static bool read_sockets(struct port_census *census, const char *path, bool is_optional)
{
	FILE *file = fopen(path, "re");
	char line[256];

	if (!file)
		return is_optional && errno == ENOENT;
	while (fgets(line, sizeof(line), file)) {
		const char *number_end = strchr(line, ':');
		const char *address_end = number_end ? strchr(number_end + 1, ':') : NULL;
		uint16_t port = address_end ? strtoul(address_end + 1, NULL, 16) : 0;

		census->bound[port / 8] |= 1 << port % 8;
	}

	bool is_whole = !ferror(file);

	fclose(file);
	return is_whole;
}

bool port_census_may_be_bound(struct port_census *census, uint16_t port)
{
	time_t now = time(NULL);

	if (now != census->second) {
		census->second = now;
		census->questions = 0;
		census->is_taken = false;
	}
	if (++census->questions == QUESTIONS_BEFORE_CENSUS) {
		memset(census->bound, 0, sizeof(census->bound));
		census->is_taken = read_sockets(census, "/proc/self/net/udp", false) &&
				   read_sockets(census, "/proc/self/net/udp6", true);
	}
	return !census->is_taken || census->bound[port / 8] >> port % 8 & 3;
}
