#include "host/cli/trace_output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A trace holds subscribers' identities, keys and text messages. */
#define PRIVATE_MODE 0600

static int open_path(struct trace_output *output)
{
	int flags = O_WRONLY | O_CLOEXEC | O_NOCTTY;
	int fd = open(output->path, flags | O_CREAT | O_EXCL, PRIVATE_MODE);
	struct stat status;

	output->is_new = fd >= 0;
	if (fd >= 0 || errno != EEXIST)
		return fd;
	if (isatty(STDERR_FILENO) && stat(output->path, &status) == 0 && S_ISFIFO(status.st_mode))
		fprintf(stderr, "waiting for %s to have a reader\n", output->path);
	return open(output->path, flags);
}

bool trace_output_open(struct trace_output *output, const char *path, struct error *error)
{
	struct stat ours, standard;

	*output = (struct trace_output){ .path = path };
	output->fd = strcmp(path, "-") == 0 ? dup(STDOUT_FILENO) : open_path(output);
	if (output->fd < 0)
		return FAIL(error, "cannot write %s: %s", path, strerror(errno));
	output->is_standard = fstat(output->fd, &ours) == 0 &&
			      fstat(STDOUT_FILENO, &standard) == 0 &&
			      ours.st_dev == standard.st_dev && ours.st_ino == standard.st_ino;
	if (!isatty(output->fd))
		return true;
	close(output->fd);
	return FAIL(error,
		    "a trace is not for a terminal: name a file, or add | wireshark -k -i -");
}

void trace_output_close(struct trace_output *output, bool is_in_use)
{
	close(output->fd);
	if (output->is_new && !is_in_use)
		unlink(output->path);
}
