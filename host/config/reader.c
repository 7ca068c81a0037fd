/* Walks the YAML document along the table of keys. */
#include <yaml.h>

#include "control/base/text.h"
#include "host/base/text_file.h"
#include "host/config/source.h"

#define QUOTED_MAX 60
#define NO_BREAK_SPACE "\xc2\xa0"

struct reader {
	struct config *config;
	struct source *source;
	yaml_document_t document;
};

/* The whole configuration, or one record of a list. */
struct scope {
	const struct key_table *table;
	char *base;
	unsigned index;
	const char *prefix; /* of the paths of its keys */
};

static bool read_scope(struct reader *reader, const struct scope *scope, const char *path,
		       const yaml_node_t *node);

static const char *scalar_of(const yaml_node_t *node)
{
	return (const char *)node->data.scalar.value;
}

static bool is_null(const yaml_node_t *node)
{
	return node->type == YAML_SCALAR_NODE &&
	       node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
	       (!scalar_of(node)[0] || !strcmp(scalar_of(node), "~") ||
		!strcasecmp(scalar_of(node), "null"));
}

static struct phrase printable(const yaml_node_t *node)
{
	struct phrase out;

	text_escape(out.text, QUOTED_MAX, bytes_of(scalar_of(node), node->data.scalar.length));
	return out;
}

static struct phrase found(const yaml_node_t *node)
{
	if (node->type != YAML_SCALAR_NODE)
		return phrase(node->type == YAML_SEQUENCE_NODE ? "a list" : "a section");
	return is_null(node) ? phrase("nothing") : phrase("'%s'", printable(node).text);
}

static bool read_value(struct reader *reader, const struct key *key, const char *path,
		       const yaml_node_t *node, void *value)
{
	char text[2 * PATH_SIZE];

	if (node->type == YAML_SCALAR_NODE && !is_null(node) &&
	    snprintf(text, sizeof(text), "%s", scalar_of(node)) == (int)node->data.scalar.length &&
	    key->type->parse(key, text_trim(text), value))
		return true;
	return source_fail(reader->source, path, "expected %s, found %s", key_expected(key).text,
			   found(node).text);
}

static bool read_item(struct reader *reader, const struct key *key, char *base,
		      const char *list_path, const yaml_node_t *node)
{
	unsigned index = (*(unsigned *)(base + key->count_offset))++;
	struct phrase path = phrase("%s[%u]", list_path, index);

	if (!source_add(reader->source, path.text, node->start_mark.line + 1))
		return false;
	if (index >= key->capacity)
		return source_fail(reader->source, path.text, "expected at most %zu entries",
				   key->capacity);

	char *item = base + key->offset + index * key->size;

	if (key->fields) {
		struct phrase prefix = phrase("%s.", path.text);

		if (key->init_record)
			key->init_record(item);
		return read_scope(reader, &(struct scope){ key->fields, item, index, prefix.text },
				  path.text, node);
	}
	if (!read_value(reader, key, path.text, node, item))
		return false;
	for (const char *other = base + key->offset; other < item; other += key->size) {
		if (memcmp(other, item, key->size) == 0)
			return source_fail(reader->source, path.text, "expected %s only once",
					   found(node).text);
	}
	return true;
}

/* A single entry may stand without its brackets. */
static bool read_list(struct reader *reader, const struct key *key, char *base, const char *path,
		      const yaml_node_t *node)
{
	if (node->type != YAML_SEQUENCE_NODE && !is_null(node))
		return read_item(reader, key, base, path, node);
	if (node->type == YAML_SEQUENCE_NODE) {
		for (const yaml_node_item_t *item = node->data.sequence.items.start;
		     item < node->data.sequence.items.top; item++) {
			if (!read_item(reader, key, base, path,
				       yaml_document_get_node(&reader->document, *item)))
				return false;
		}
	}
	return !key->required || *(unsigned *)(base + key->count_offset) > 0 ||
	       source_fail(reader->source, path, "expected at least one entry");
}

/* The section is empty, or ends in a dot. */
static bool fail_unknown(struct reader *reader, const struct scope *scope, const char *section,
			 const char *path)
{
	char known[600] = "";
	size_t used = 0, skip = strlen(section);
	struct key key;

	for (size_t i = 0; key_at(scope->table, i, &key) && used < sizeof(known); i++) {
		if (strncmp(key.name, section, skip) != 0)
			continue;

		struct phrase word =
			phrase(" %.*s,", (int)strcspn(key.name + skip, "."), key.name + skip);

		if (!strstr(known, word.text))
			used += snprintf(known + used, sizeof(known) - used, "%s", word.text);
	}
	return source_fail(reader->source, path, "unknown key; expected one of:%.*s",
			   (int)strlen(known) - 1, known);
}

static bool read_section(struct reader *reader, const struct scope *scope, const char *section,
			 const char *path, const yaml_node_t *node);

static bool read_pair(struct reader *reader, const struct scope *scope, const char *section,
		      const yaml_node_t *label, const yaml_node_t *node)
{
	struct phrase name =
		phrase("%s%s", section,
		       (label->type == YAML_SCALAR_NODE ? printable(label) : found(label)).text);
	struct phrase path = phrase("%s%s", scope->prefix, name.text);
	struct place *place = source_add(reader->source, path.text, label->start_mark.line + 1);
	size_t size = strlen(name.text);
	struct key key;

	if (!place)
		return false;
	for (size_t i = 0; key_at(scope->table, i, &key); i++) {
		if (strncmp(key.name, name.text, size) != 0 || !strchr(".", key.name[size]))
			continue;
		if (key.name[size])
			return read_section(reader, scope, phrase("%s.", name.text).text, path.text,
					    node);
		if (key.capacity)
			return read_list(reader, &key, scope->base, path.text, node);
		return read_value(reader, &key, path.text, node,
				  key.beside ? (char *)reader->config + key.offset +
						       scope->index * key.size
					     : scope->base + key.offset);
	}
	return fail_unknown(reader, scope, section, path.text);
}

static bool read_section(struct reader *reader, const struct scope *scope, const char *section,
			 const char *path, const yaml_node_t *node)
{
	if (!node || is_null(node))
		return true;
	if (node->type != YAML_MAPPING_NODE)
		return source_fail(reader->source, path,
				   "expected keys with values ('key: value'), found %s",
				   found(node).text);
	for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
	     pair < node->data.mapping.pairs.top; pair++) {
		if (!read_pair(reader, scope, section,
			       yaml_document_get_node(&reader->document, pair->key),
			       yaml_document_get_node(&reader->document, pair->value)))
			return false;
	}
	return true;
}

static bool read_scope(struct reader *reader, const struct scope *scope, const char *path,
		       const yaml_node_t *node)
{
	struct key key;

	if (!read_section(reader, scope, "", path, node))
		return false;
	for (size_t i = 0; key_at(scope->table, i, &key); i++) {
		struct phrase key_path = phrase("%s%s", scope->prefix, key.name);

		if (key.required && !source_line(reader->source, key_path.text))
			return source_fail(reader->source, key_path.text, "missing; expected %s%s",
					   key.capacity ? "a list, each entry " : "",
					   key_expected(&key).text);
	}
	return true;
}

static size_t lines_before(const char *text, size_t offset)
{
	size_t count = 0;

	for (size_t i = 0; i < offset && text[i]; i++)
		count += text[i] == '\n';
	return count;
}

static bool fail_syntax(const struct source *source, const yaml_parser_t *parser, const char *text)
{
	/* As in text from a web page. The parser stumbles only lines later. */
	const char *false_space = strstr(text, ":" NO_BREAK_SPACE);
	const char *start = text;
	size_t line = parser->problem_mark.line;

	if (parser->error == YAML_READER_ERROR)
		line = lines_before(text, parser->problem_offset);
	if (false_space && lines_before(text, false_space - text) <= line)
		return FAIL(source->error,
			    "%s:%zu: not valid YAML: expected a space after ':', found a no-break "
			    "space",
			    source->file, lines_before(text, false_space - text) + 1);
	for (size_t i = 0; i < line && strchr(start, '\n'); i++)
		start = strchr(start, '\n') + 1;

	bool indented_by_tab = start[strspn(start, " ")] == '\t';
	struct phrase context = { "" };

	if (parser->context)
		context = phrase(", %s from line %zu", parser->context,
				 parser->context_mark.line + 1);
	return FAIL(source->error, "%s:%zu: not valid YAML: %s%s", source->file, line + 1,
		    indented_by_tab   ? "expected spaces for indentation, found a tab"
		    : parser->problem ? parser->problem
				      : "out of memory",
		    indented_by_tab ? "" : context.text);
}

static bool expect_end(const struct source *source, yaml_parser_t *parser, const char *text)
{
	yaml_document_t next;

	if (!yaml_parser_load(parser, &next))
		return fail_syntax(source, parser, text);

	const yaml_node_t *root = yaml_document_get_root_node(&next);
	bool ends = !root || is_null(root);

	if (!ends)
		error_set(source->error, "%s:%zu: expected one YAML document, found a second",
			  source->file, next.start_mark.line + 1);
	yaml_document_delete(&next);
	return ends;
}

bool config_read(struct config *config, const char *text, struct source *source)
{
	struct reader reader = { .config = config, .source = source };
	struct scope whole = { &config_keys, (char *)config, 0, "" };
	yaml_parser_t parser;
	bool read;

	if (!yaml_parser_initialize(&parser))
		return FAIL(source->error, "out of memory");
	yaml_parser_set_input_string(&parser, (const uint8_t *)text, strlen(text));
	if (yaml_parser_load(&parser, &reader.document)) {
		read = expect_end(source, &parser, text) &&
		       read_scope(&reader, &whole, "",
				  yaml_document_get_root_node(&reader.document));
		yaml_document_delete(&reader.document);
	} else {
		read = fail_syntax(source, &parser, text);
	}
	yaml_parser_delete(&parser);
	return read;
}
