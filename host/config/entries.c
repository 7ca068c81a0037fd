#include "host/config/entries.h"

#include <stdlib.h>

#include "host/config/source.h"

#define ENTRIES_PER_GROWTH 256

/* The whole configuration or one record, beside the same with its defaults. */
struct holder {
	const struct key_table *table;
	char *base, *defaults;
	const char *list;
	unsigned index;
};

static const char *record_name(const struct key_table *table, const char *record)
{
	return table->keys[0].type == &name_type ? record + table->keys[0].offset : NULL;
}

static struct phrase record_label(const struct key_table *table, const char *record, unsigned index)
{
	const char *name = record_name(table, record);

	return name ? phrase("%s", name) : phrase("%u", index);
}

static void add(struct entries *entries, struct config *config, const struct holder *holder,
		const struct key *key)
{
	if (entries->count % ENTRIES_PER_GROWTH == 0)
		entries->items = reallocarray(entries->items, entries->count + ENTRIES_PER_GROWTH,
					      sizeof(struct entry));
	if (!entries->items)
		abort();

	struct entry *entry = &entries->items[entries->count++];

	*entry = (struct entry){
		.key = *key,
		.value = key->beside ? (char *)config + key->offset + holder->index * key->size
				     : holder->base + key->offset,
		.count = key->capacity ? (unsigned *)(holder->base + key->count_offset) : NULL,
		.initial = key_default(key, holder->defaults),
		.list = holder->list,
		.index = holder->index,
		.record_name = holder->list ? record_name(holder->table, holder->base) : NULL,
	};
	entry->is_absent = key->absent && !key->capacity && !key->beside &&
			   memcmp(entry->value, holder->defaults + key->offset, key->size) == 0;
	if (holder->list)
		snprintf(entry->path, sizeof(entry->path), "%.40s.%.40s.%.40s", holder->list,
			 record_label(holder->table, holder->base, holder->index).text, key->name);
	else
		snprintf(entry->path, sizeof(entry->path), "%s", key->name);
}

static void add_all(struct entries *entries, struct config *config, const struct holder *holder)
{
	struct key key;

	for (size_t i = 0; key_at(holder->table, i, &key); i++) {
		if (key.type != &name_type || !holder->list)
			add(entries, config, holder, &key);
		if (!key.fields)
			continue;

		struct holder record = { key.fields, holder->base + key.offset,
					 holder->defaults + key.offset, key.name, 0 };

		if (key.init_record)
			key.init_record(record.defaults);
		for (; record.index < *(unsigned *)(holder->base + key.count_offset);
		     record.index++, record.base += key.size)
			add_all(entries, config, &record);
	}
}

struct entries entries_of(struct config *config)
{
	struct entries entries = { 0 };
	struct config defaults;

	config_init(&defaults);
	add_all(&entries, config,
		&(struct holder){ &config_keys, (char *)config, (char *)&defaults, NULL, 0 });
	return entries;
}

void entries_free(struct entries *entries)
{
	free(entries->items);
	*entries = (struct entries){ 0 };
}

struct entry *entries_find(const struct entries *entries, const char *path)
{
	for (size_t i = 0; i < entries->count; i++) {
		if (strcmp(entries->items[i].path, path) == 0)
			return &entries->items[i];
	}
	return NULL;
}

struct entry_text entry_text(const struct entry *entry)
{
	struct entry_text out = { "" };
	size_t used = 0;

	if (!entry || entry->is_absent)
		return out;

	const struct key *key = &entry->key;

	if (key->type == &text_type && !entry->count) { /* may be longer than a phrase */
		snprintf(out.text, sizeof(out.text), "%s", (const char *)entry->value);
		return out;
	}
	for (unsigned i = 0; i < (entry->count ? *entry->count : 1) && used < sizeof(out.text);
	     i++) {
		const char *item = (const char *)entry->value + i * key->size;
		struct phrase text = key->fields ? record_label(key->fields, item, i)
						 : key->type->format(key, item);

		used += snprintf(out.text + used, sizeof(out.text) - used, "%s%s", i ? "," : "",
				 text.text);
	}
	return out;
}

bool entries_agree(const struct entry *a, const struct entry *b)
{
	return strcmp(entry_text(a).text, entry_text(b).text) == 0;
}

bool entry_set(struct entry *entry, const char *text, struct error *error)
{
	const struct key *key = &entry->key;
	_Alignas(uint64_t) char value[PATH_SIZE] = { 0 };

	if (entry->count)
		return FAIL(error, "%s is a list: change it in the file", entry->path);
	if (key->size > sizeof(value) || !key->type->parse(key, text, value))
		return FAIL(error, "%s: expected %s, found '%.60s'", entry->path,
			    key_expected(key).text, text);
	memcpy(entry->value, value, key->size);
	entry->is_absent = false;
	return true;
}

bool config_is_consistent(const struct config *config, struct error *error)
{
	return config_check(config, &(struct source){ .error = error });
}
