#include "host/cli/top_frame.h"

#include "host/base/loop.h"
#include "host/cli/exchange.h"
#include "host/cli/table.h"

#define RATE_COLUMNS 3
#define SECONDS_PER_DAY 86400

static const struct {
	const char *name, *command;
} parts[] = {
	{ "status", "show status" }, { "counters", "show counters" },
	{ "core", "show core" },     { "dataplane", "show dataplane" },
	{ "alarms", "show alarms" }, { "busiest", "show busiest" },
};

/* Each is the sum of the part's members whose names start so. */
static const struct rate {
	const char *label, *name, *part, *members[4];
} rates[] = {
	{ "cell reg.", "hnb_registrations", "counters", { "hnb_registrations" } },
	{ "connections", "connections", "counters", { "connections" } },
	{ "RANAP", "ranap_messages", "counters", { "ranap_to_" } },
	{ "UE reg.", "ue_registrations", "counters", { "ue_registrations" } },
	{ "bearers", "bearers", "counters", { "bearers_established" } },
	{ "packets", "packets", "dataplane", { "fast_path_packets", "slow_path_packets" } },
	{ "pagings", "pagings", "counters", { "pages_sent" } },
	{ "handovers",
	  "handovers",
	  "counters",
	  { "relocations_rnsap", "relocations_inbound", "relocations_hidden" } },
	{ "drops", "drops", "dataplane", { "drops" } },
	{ "UE rejects", "ue_rejections", "counters", { "ue_rejections" } },
	{ "refused conn.", "connections_refused", "counters", { "connects_" } },
	{ "failed bearers", "bearers_failed", "counters", { "bearers_failed", "bearers_refused" } },
};

static json_int_t sum_of(json_t *value, const char *start)
{
	json_int_t sum = json_integer_value(value);
	const char *key;
	json_t *member;

	json_object_foreach(value, key, member) {
		if (strncmp(key, start, strlen(start)) == 0)
			sum += sum_of(member, "");
	}
	return sum;
}

static json_int_t total(const json_t *sample, const struct rate *rate)
{
	json_int_t sum = 0;

	for (const char *const *member = rate->members; *member; member++)
		sum += sum_of(json_object_get(sample, rate->part), *member);
	return sum;
}

static json_int_t number(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static const char *text(const json_t *object, const char *key)
{
	const char *value = json_string_value(json_object_get(object, key));

	return value ? value : "-";
}

static json_t *rates_between(const json_t *previous, const json_t *sample)
{
	json_int_t elapsed_ms = number(sample, "monotonic_ms") - number(previous, "monotonic_ms");
	json_t *per_second = json_object();

	for (const struct rate *rate = rates; previous && rate < rates + ARRAY_SIZE(rates);
	     rate++) {
		json_int_t rise = total(sample, rate) - total(previous, rate);

		/* A restart of the gateway sets its counters back. */
		if (rise >= 0 && elapsed_ms > 0)
			json_object_set_new(per_second, rate->name,
					    json_real(1000.0 * (double)rise / (double)elapsed_ms));
	}
	return per_second;
}

json_t *frame_sample(const char *socket_path, const json_t *previous, struct error *error)
{
	json_t *sample = json_pack("{s:I}", "monotonic_ms", (json_int_t)monotonic_ms());

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		if (json_object_set_new(
			    sample, parts[i].name,
			    exchange_ask(socket_path, parts[i].command, NULL, 0, error))) {
			json_decref(sample);
			return NULL;
		}
	}
	json_object_set_new(sample, "per_second", rates_between(previous, sample));
	return sample;
}

static void print_heading(FILE *out, const json_t *status, const json_t *dataplane)
{
	json_int_t up = number(status, "uptime_seconds");

	fprintf(out, "hnbgw %s  RNC %lld  PLMN %s  %s SCTP, %s  up %lldd %02lld:%02lld:%02lld\n",
		text(status, "version"), number(status, "rnc_id"), text(status, "plmn"),
		text(status, "transport"), text(dataplane, "backend"), up / SECONDS_PER_DAY,
		up % SECONDS_PER_DAY / 3600, up % 3600 / 60, up % 60);
	fprintf(out, "cells %lld   UEs %lld   connections %lld   bearers %lld\n",
		number(status, "cells"), number(status, "ues"), number(status, "connections"),
		number(status, "bearers"));
}

static void print_rates(FILE *out, const json_t *per_second)
{
	fputs("\nPER SECOND\n", out);
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		const json_t *rate = json_object_get(per_second, rates[i].name);
		double value = json_real_value(rate);

		if (rate)
			fprintf(out, "%-14s %9.*f", rates[i].label, value < 1000, value);
		else
			fprintf(out, "%-14s %9s", rates[i].label, "-");
		fputs((i + 1) % RATE_COLUMNS ? "   " : "\n", out);
	}
}

static void print_states(FILE *out, const char *title, const json_t *items)
{
	fprintf(out, "%s", title);
	for (size_t i = 0; i < json_array_size(items); i++) {
		const json_t *item = json_array_get(items, i);

		fprintf(out, "%s %s %s", i ? "," : "", text(item, "name"), text(item, "state"));
		if (json_object_get(item, "connections"))
			fprintf(out, " (%lld)", number(item, "connections"));
	}
	fputs(json_array_size(items) ? "\n" : " none\n", out);
}

void frame_print(FILE *out, const json_t *sample)
{
	const json_t *core = json_object_get(sample, "core");
	const json_t *alarms = json_object_get(sample, "alarms");
	json_t *busiest = json_object_get(sample, "busiest");

	print_heading(out, json_object_get(sample, "status"), json_object_get(sample, "dataplane"));
	print_rates(out, json_object_get(sample, "per_second"));
	print_states(out, "\nLINKS ", json_object_get(core, "links"));
	print_states(out, "NODES ", json_object_get(core, "nodes"));
	for (size_t i = 0; i < json_array_size(alarms); i++)
		fprintf(out, "ALARM  %s: %s\n", text(json_array_get(alarms, i), "severity"),
			text(json_array_get(alarms, i), "text"));
	fputs(json_array_size(alarms) ? "\n" : "ALARMS none\n\n", out);
	if (json_array_size(busiest))
		print_rows(out, busiest);
	else
		fputs("No cell is registered.\n", out);
}
