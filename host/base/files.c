#include "host/base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool make_directory(const char *path, struct error *error)
{
	struct stat status;

	if (stat(path, &status) == 0)
		return S_ISDIR(status.st_mode) || FAIL(error, "%s is not a directory", path);
	return mkdir(path, 0750) == 0 || errno == EEXIST ||
	       FAIL(error, "cannot create the directory %s: %s", path, strerror(errno));
}

bool make_parent_directories(const char *path, struct error *error)
{
	char part[PATH_MAX];

	for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
		snprintf(part, sizeof(part), "%.*s", (int)(slash - path), path);
		if (part[0] && !make_directory(part, error))
			return false;
	}
	return true;
}

bool make_directories(const char *path, struct error *error)
{
	return make_parent_directories(path, error) && make_directory(path, error);
}

static bool fill_file(int fd, const char *text, const struct stat *like)
{
	if (fchown(fd, like->st_uid, like->st_gid) != 0 && fchown(fd, -1, like->st_gid) != 0 &&
	    errno != EPERM)
		return false;
	return fchmod(fd, like->st_mode & ACCESSPERMS) == 0 &&
	       dprintf(fd, "%s", text) == (int)strlen(text) && fsync(fd) == 0;
}

bool replace_file(const char *path, const char *text, struct error *error)
{
	char real[PATH_MAX], draft[PATH_MAX + sizeof(".XXXXXX")];
	struct stat status;

	if (!realpath(path, real) || stat(real, &status) != 0 || euidaccess(real, W_OK) != 0)
		return FAIL(error, "cannot write %s: %s", path, strerror(errno));
	snprintf(draft, sizeof(draft), "%s.XXXXXX", real);

	int fd = mkostemp(draft, O_CLOEXEC);

	if (fd < 0)
		return FAIL(error, "cannot write beside %s: %s", path, strerror(errno));

	bool replaced = (fill_file(fd, text, &status) && rename(draft, real) == 0) ||
			FAIL(error, "cannot write %s: %s", path, strerror(errno));

	close(fd);
	if (!replaced)
		unlink(draft);
	return replaced;
}
