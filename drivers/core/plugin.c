#include "drivers/core/plugin.h"

#include <dlfcn.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

static void *load(const char *file)
{
	/* The last is for the benchmarks' programs, which lie beside the folder of the others. */
	static const char *const folders[] = { ".", "../lib/hnbgw", "../bin" };
	char program[PATH_MAX] = "", path[2 * PATH_MAX];

	if (readlink("/proc/self/exe", program, sizeof(program) - 1) > 0) {
		const char *home = dirname(program);

		for (size_t i = 0; i < sizeof(folders) / sizeof(folders[0]); i++) {
			snprintf(path, sizeof(path), "%s/%s/%s", home, folders[i], file);
			if (access(path, F_OK) == 0)
				return dlopen(path, RTLD_NOW);
		}
	}
	return dlopen(file, RTLD_NOW);
}

const void *plugin_symbol(const char *file, const char *symbol)
{
	void *library = load(file);

	return library ? dlsym(library, symbol) : NULL;
}
