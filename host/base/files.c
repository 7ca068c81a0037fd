#include "host/base/files.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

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
