#include "host/config/editor.h"

#include <jansson.h>
#include <stdlib.h>
#include <yaml.h>

#define INDENT 2
#define PLAIN "abcdefghijklmnopqrstuvwxyz0123456789-_/"

struct editor {
	const char *text;
	yaml_document_t document;
	const char *value;
};

/* How far the file goes along a key's path. */
struct trail {
	const yaml_node_t *parent; /* the mapping that holds the label */
	const yaml_node_t *label, *node;
	const char *rest; /* of the path; empty if the node is its value */
};

static const yaml_node_t *node_at(struct editor *editor, int index)
{
	return yaml_document_get_node(&editor->document, index);
}

static bool is_block(const yaml_node_t *node)
{
	return (node->type == YAML_MAPPING_NODE &&
		node->data.mapping.style == YAML_BLOCK_MAPPING_STYLE) ||
	       (node->type == YAML_SEQUENCE_NODE &&
		node->data.sequence.style == YAML_BLOCK_SEQUENCE_STYLE);
}

/* The parser counts characters. */
static size_t offset_of(const struct editor *editor, yaml_mark_t mark)
{
	size_t offset = 0;

	for (size_t left = mark.index; left && editor->text[offset]; left--) {
		do
			offset++;
		while ((editor->text[offset] & 0xc0) == 0x80);
	}
	return offset;
}

/* A label may hold several steps of the path, with their dots. The longest trail wins. */
static struct trail follow(struct editor *editor, struct trail from)
{
	struct trail best = from;

	if (from.node->type != YAML_MAPPING_NODE)
		return best;
	for (const yaml_node_pair_t *pair = from.node->data.mapping.pairs.start;
	     pair < from.node->data.mapping.pairs.top; pair++) {
		const yaml_node_t *label = node_at(editor, pair->key);
		size_t size = label->type == YAML_SCALAR_NODE ? label->data.scalar.length : 0;

		if (!size || strncmp(from.rest, (char *)label->data.scalar.value, size) != 0 ||
		    !strchr(".", from.rest[size]))
			continue;

		struct trail next = { from.node, label, node_at(editor, pair->value),
				      from.rest + size + (from.rest[size] == '.') };

		next = follow(editor, next);
		if (next.rest > best.rest)
			best = next;
	}
	return best;
}

static bool is_record(struct editor *editor, const yaml_node_t *node, unsigned index,
		      const struct entry *entry)
{
	struct trail name = follow(editor, (struct trail){ .node = node, .rest = "name" });

	if (!entry->record_name)
		return index == entry->index;
	return !name.rest[0] && name.node->type == YAML_SCALAR_NODE &&
	       strcmp((char *)name.node->data.scalar.value, entry->record_name) == 0;
}

static const yaml_node_t *find_record(struct editor *editor, const yaml_node_t *root,
				      const struct entry *entry)
{
	struct trail list = follow(editor, (struct trail){ .node = root, .rest = entry->list });

	if (list.rest[0])
		return NULL;
	if (list.node->type != YAML_SEQUENCE_NODE)
		return is_record(editor, list.node, 0, entry) ? list.node : NULL;

	const yaml_node_item_t *items = list.node->data.sequence.items.start;

	for (unsigned i = 0; items + i < list.node->data.sequence.items.top; i++) {
		if (is_record(editor, node_at(editor, items[i]), i, entry))
			return node_at(editor, items[i]);
	}
	return NULL;
}

/* A block's own end lies beyond the comments that follow it. */
static size_t end_of_last_line(struct editor *editor, const yaml_node_t *node)
{
	while (is_block(node))
		node = node_at(editor, node->type == YAML_MAPPING_NODE
					       ? node->data.mapping.pairs.top[-1].value
					       : node->data.sequence.items.top[-1]);

	size_t offset = offset_of(editor, node->end_mark);

	return offset + strcspn(editor->text + offset, "\n");
}

static void write_block(FILE *out, const char *path, size_t column, const char *value)
{
	int size = (int)strcspn(path, ".");

	fprintf(out, "\n%*s%.*s:", (int)column, "", size, path);
	if (path[size])
		write_block(out, path + size + 1, column + INDENT, value);
	else
		fprintf(out, " %s", value);
}

static void write_flow(FILE *out, const char *path, const char *value)
{
	int size = (int)strcspn(path, ".");

	fprintf(out, "%.*s: %s", size, path, path[size] ? "{" : value);
	if (path[size]) {
		write_flow(out, path + size + 1, value);
		fputc('}', out);
	}
}

static void copy_up_to(FILE *out, const struct editor *editor, size_t offset)
{
	fwrite(editor->text, 1, offset, out);
}

/* Each of these writes the text as far as its change, and returns where the old text resumes. */
static size_t add_to_block(FILE *out, struct editor *editor, struct trail trail, size_t column)
{
	size_t offset = end_of_last_line(editor, trail.node);

	copy_up_to(out, editor, offset);
	write_block(out, trail.rest, column, editor->value);
	return offset;
}

static size_t add_to_flow(FILE *out, struct editor *editor, struct trail trail)
{
	const yaml_node_pair_t *last = trail.node->data.mapping.pairs.top;
	bool is_empty = last == trail.node->data.mapping.pairs.start;
	size_t offset = is_empty ? offset_of(editor, trail.node->end_mark) - 1
				 : offset_of(editor, node_at(editor, last[-1].value)->end_mark);

	copy_up_to(out, editor, offset);
	fputs(is_empty ? "" : ", ", out);
	write_flow(out, trail.rest, editor->value);
	return offset;
}

static size_t replace_node(FILE *out, struct editor *editor, struct trail trail)
{
	copy_up_to(out, editor, offset_of(editor, trail.node->start_mark));
	if (trail.rest[0]) {
		fputs(" {", out);
		write_flow(out, trail.rest, editor->value);
		fputc('}', out);
	} else {
		fputs(editor->value, out);
	}
	return offset_of(editor, trail.node->end_mark);
}

static size_t write_change(FILE *out, struct editor *editor, struct trail trail)
{
	const yaml_node_t *node = trail.node;

	if (trail.rest[0] && node->type == YAML_MAPPING_NODE && !is_block(node))
		return add_to_flow(out, editor, trail);
	if (trail.rest[0] && node->type == YAML_MAPPING_NODE)
		return add_to_block(
			out, editor, trail,
			node_at(editor, node->data.mapping.pairs.start->key)->start_mark.column);
	/* A section whose keys are all commented out. */
	if (trail.rest[0] && trail.parent && is_block(trail.parent) &&
	    node->start_mark.index == node->end_mark.index)
		return add_to_block(out, editor, trail, trail.label->start_mark.column + INDENT);
	return replace_node(out, editor, trail);
}

static char *edit_document(struct editor *editor, const struct entry *entry)
{
	const yaml_node_t *holder = yaml_document_get_root_node(&editor->document);
	char *edited = NULL;
	size_t size;

	if (holder && entry->list)
		holder = find_record(editor, holder, entry);

	FILE *out = holder ? open_memstream(&edited, &size) : NULL;

	if (!out)
		return NULL;

	struct trail trail =
		follow(editor, (struct trail){ .node = holder, .rest = entry->key.name });

	fputs(editor->text + write_change(out, editor, trail), out);
	fclose(out);
	return edited;
}

/* A JSON string is a double-quoted YAML scalar. */
static char *as_scalar(const char *text)
{
	if (!text[strspn(text, PLAIN)] && text[0] != '-' && strcmp(text, "null") != 0)
		return strdup(text);

	json_t *string = json_string(text);
	char *quoted = json_dumps(string, JSON_ENCODE_ANY);

	json_decref(string);
	return quoted;
}

char *config_edit(const char *text, const struct entry *entry, struct error *error)
{
	char *value = as_scalar(entry_text(entry).text), *edited = NULL;
	struct editor editor = { .text = text, .value = value };
	yaml_parser_t parser;

	if (value && yaml_parser_initialize(&parser)) {
		yaml_parser_set_input_string(&parser, (const uint8_t *)text, strlen(text));
		if (yaml_parser_load(&parser, &editor.document)) {
			edited = edit_document(&editor, entry);
			yaml_document_delete(&editor.document);
		}
		yaml_parser_delete(&parser);
	}
	free(value);
	if (!edited)
		error_set(error, "the file no longer has a place for %s", entry->path);
	return edited;
}
