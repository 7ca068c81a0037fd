#include "host/cli/pager.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define NOT_FOUND_STATUS 127

static bool overflows(const char *text, size_t size)
{
	struct winsize window;
	unsigned lines = 0;

	if (!isatty(STDIN_FILENO) || ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 ||
	    !window.ws_row)
		return false;
	for (size_t i = 0; i < size && lines < window.ws_row; i++)
		lines += text[i] == '\n';
	return lines >= window.ws_row;
}

bool pager_show(const char *text, size_t size)
{
	const char *pager = getenv("PAGER");

	if (!overflows(text, size) || (pager && !pager[0]))
		return false;
	/* Under sudo, it must not lead to a shell. */
	setenv("LESSSECURE", "1", 1);

	FILE *input = popen(pager ? pager : "exec less -SX 2>/dev/null", "we");

	if (!input)
		return false;
	signal(SIGPIPE, SIG_IGN);
	signal(SIGINT, SIG_IGN);
	fwrite(text, 1, size, input);

	int status = pclose(input);

	return !WIFEXITED(status) || WEXITSTATUS(status) != NOT_FOUND_STATUS;
}
