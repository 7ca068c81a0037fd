#include "host/config/source.h"

#include <stdarg.h>
#include <stdlib.h>

unsigned source_line(const struct source *source, const char *path)
{
	for (size_t i = 0; i < source->count; i++) {
		if (strcmp(source->places[i].path, path) == 0)
			return source->places[i].line;
	}
	return 0;
}

struct place *source_add(struct source *source, const char *path, unsigned line)
{
	unsigned earlier = source_line(source, path);

	if (earlier) {
		error_set(source->error, "%s:%u: %s: expected only once, but it is also on line %u",
			  source->file, line, path, earlier);
		return NULL;
	}

	struct place *places = reallocarray(source->places, source->count + 1, sizeof(*places));

	if (!places) {
		error_set(source->error, "out of memory");
		return NULL;
	}
	source->places = places;

	struct place *place = &places[source->count++];

	*place = (struct place){ .line = line };
	snprintf(place->path, sizeof(place->path), "%s", path);
	return place;
}

static unsigned nearest_line(const struct source *source, const char *path)
{
	for (int size = (int)strlen(path); size > 0; size--) {
		unsigned line = strchr(".[", path[size])
					? source_line(source, phrase("%.*s", size, path).text)
					: 0;

		if (line)
			return line;
	}
	return 1;
}

bool source_fail(const struct source *source, const char *path, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(source->error->text, sizeof(source->error->text), format, arguments);
	va_end(arguments);
	if (!source->file)
		return FAIL_AT(source->error, "%s: ", path);
	return FAIL_AT(source->error, "%s:%u: %s%s", source->file, nearest_line(source, path), path,
		       path[0] ? ": " : "");
}
