#include "sim/flows/result.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

#include "control/base/text.h"

void result_add(struct result *result, const char *group, const char *name, uint64_t value)
{
	if (result->count < RESULT_MAX_FIGURES)
		result->figures[result->count++] = (struct figure){ group, name, value };
}

static int compare_times(const void *a, const void *b)
{
	uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;

	return (first > second) - (first < second);
}

void result_add_times(struct result *result, const char *group, uint32_t *times_us, size_t count)
{
	static const struct {
		const char *name;
		unsigned percent;
	} points[] = { { "median", 50 }, { "p90", 90 }, { "p99", 99 }, { "max", 100 } };

	if (!count)
		return;
	qsort(times_us, count, sizeof(*times_us), compare_times);
	for (size_t i = 0; i < ARRAY_SIZE(points); i++)
		result_add(result, group, points[i].name,
			   times_us[(count * points[i].percent + 99) / 100 - 1]);
}

static void print_json(const struct result *result, const struct sim *sim)
{
	json_t *line = json_pack("{s:s, s:b}", "flow", result->name, "passed", !sim->failed);
	char reason[TEXT_ESCAPED_SIZE(sizeof(sim->failure))];

	for (const struct figure *at = result->figures; at < result->figures + result->count;
	     at++) {
		if (at->group && !json_object_get(line, at->group))
			json_object_set_new(line, at->group, json_object());
		json_object_set_new(at->group ? json_object_get(line, at->group) : line, at->name,
				    json_integer(at->value));
	}
	if (sim->failed) {
		text_escape(reason, sizeof(reason),
			    bytes_of(sim->failure.text, strlen(sim->failure.text)));
		json_object_set_new(line, "error", json_string(reason));
	}
	json_dumpf(line, stdout, JSON_COMPACT);
	json_decref(line);
}

static void print_words(const char *name)
{
	for (; *name; name++)
		putchar(*name == '_' ? ' ' : *name);
}

static void print_text(const struct result *result, const struct sim *sim)
{
	printf("%s %s", sim->failed ? "FAILED" : "passed", result->name);
	for (unsigned i = 0; i < result->count; i++) {
		const struct figure *figure = &result->figures[i];

		if (figure->group && (i == 0 || figure->group != figure[-1].group)) {
			printf("\n         ");
			print_words(figure->group);
			printf(": ");
		} else {
			printf(i ? ", " : ": ");
		}
		print_words(figure->name);
		printf(" %" PRIu64, figure->value);
	}
}

void result_print(const struct result *result, const struct sim *sim)
{
	if (sim->options->json)
		print_json(result, sim);
	else
		print_text(result, sim);
	putchar('\n');
}
