#include "host/store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "host/base/files.h"

#define DATABASE_FILE "provisioning.db"
#define SCHEMA_VERSION ((int)ARRAY_SIZE(migrations))
#define BUSY_TIMEOUT_MS 5000 /* for someone who has the file open in the sqlite3 shell */

struct database {
	sqlite3 *sqlite;
	int directory_fd;
	char path[PATH_MAX];
};

/*
 * Each change adds a revision with a random stamp. A copy of the store that has another's last
 * revision and stamp therefore has all of its changes, which is how a standby host compares them.
 */
#define ADD_REVISION                                               \
	"INSERT INTO history (stamp) VALUES (hex(randomblob(8)));" \
	"DELETE FROM history WHERE revision <= last_insert_rowid() - 10000;"

/* Step N makes version N + 1. The columns are those of the record kinds, in their order. */
static const char *const migrations[] = {
	"CREATE TABLE cells (identity TEXT PRIMARY KEY, mode TEXT NOT NULL, csg INTEGER,"
	" address TEXT, macro_cell TEXT, latitude REAL, longitude REAL, radius INTEGER)"
	" WITHOUT ROWID;"
	"CREATE TABLE members (csg INTEGER, imsi TEXT, PRIMARY KEY (csg, imsi)) WITHOUT ROWID;"
	"PRAGMA user_version = 1",
	"CREATE TABLE blocked (identity TEXT PRIMARY KEY) WITHOUT ROWID; PRAGMA user_version = 2",
	"CREATE TABLE history (revision INTEGER PRIMARY KEY, stamp TEXT NOT NULL);" ADD_REVISION
	"PRAGMA user_version = 3",
};

static bool fail(const struct database *database, struct error *error)
{
	return FAIL(error, "%.500s: %s", database->path, sqlite3_errmsg(database->sqlite));
}

static bool run(struct database *database, const char *sql, struct error *error)
{
	return sqlite3_exec(database->sqlite, sql, NULL, NULL, NULL) == SQLITE_OK ||
	       fail(database, error);
}

static bool end_transaction(struct database *database, bool succeeded, struct error *error)
{
	if (succeeded && run(database, "COMMIT", error))
		return true;
	sqlite3_exec(database->sqlite, "ROLLBACK", NULL, NULL, NULL);
	return false;
}

/* Takes the text. */
static sqlite3_stmt *prepare(struct database *database, sqlite3_str *text, struct error *error)
{
	char *sql = sqlite3_str_finish(text);
	sqlite3_stmt *statement = NULL;

	if (sqlite3_prepare_v2(database->sqlite, sql, -1, &statement, NULL) != SQLITE_OK)
		fail(database, error);
	sqlite3_free(sql);
	return statement;
}

static bool read_number(struct database *database, const char *sql, int *number,
			struct error *error)
{
	sqlite3_stmt *query = NULL;
	bool read = sqlite3_prepare_v2(database->sqlite, sql, -1, &query, NULL) == SQLITE_OK &&
		    sqlite3_step(query) == SQLITE_ROW;

	if (read)
		*number = sqlite3_column_int(query, 0);
	else
		fail(database, error);
	sqlite3_finalize(query);
	return read;
}

static bool migrate(struct database *database, struct error *error)
{
	int version;

	if (!read_number(database, "PRAGMA user_version", &version, error))
		return false;
	if (version < 0 || version > SCHEMA_VERSION)
		return FAIL(error,
			    "%.500s has schema version %d, and this hnbgw knows only up to %d: "
			    "run the newer hnbgw that wrote it",
			    database->path, version, SCHEMA_VERSION);
	if (!run(database, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL", error))
		return false;
	for (; version < SCHEMA_VERSION; version++) {
		if (!run(database, "BEGIN IMMEDIATE", error) ||
		    !end_transaction(database, run(database, migrations[version], error), error))
			return false;
	}
	return true;
}

static bool open_file(struct database *database, const char *directory, struct error *error)
{
	if (!make_directories(directory, error))
		return false;
	database->directory_fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (database->directory_fd < 0 || flock(database->directory_fd, LOCK_EX | LOCK_NB) != 0)
		return FAIL(error, "%s: %s", directory,
			    errno == EWOULDBLOCK ? "another hnbgw is using it" : strerror(errno));
	snprintf(database->path, sizeof(database->path), "%s/" DATABASE_FILE, directory);
	if (sqlite3_open_v2(database->path, &database->sqlite,
			    SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
			    NULL) != SQLITE_OK)
		return fail(database, error);
	sqlite3_busy_timeout(database->sqlite, BUSY_TIMEOUT_MS);
	return migrate(database, error);
}

struct database *database_open(const char *directory, struct error *error)
{
	struct database *database = calloc(1, sizeof(*database));

	if (!database) {
		error_set(error, "out of memory");
		return NULL;
	}
	database->directory_fd = -1;
	if (open_file(database, directory, error))
		return database;
	database_close(database);
	return NULL;
}

void database_close(struct database *database)
{
	sqlite3_close(database->sqlite);
	if (database->directory_fd >= 0)
		close(database->directory_fd);
	free(database);
}

/* The pattern takes a column's name. */
static void append_columns(sqlite3_str *sql, const struct record_kind *kind, unsigned count,
			   const char *pattern, const char *separator)
{
	for (unsigned i = 0; i < count; i++) {
		sqlite3_str_appendall(sql, i ? separator : "");
		sqlite3_str_appendf(sql, pattern, kind->columns[i].name);
	}
}

static bool read_rows(struct database *database, sqlite3_stmt *query, struct batch *batch,
		      struct error *error)
{
	const char *fields[RECORD_MAX_COLUMNS];
	int result;

	while ((result = sqlite3_step(query)) == SQLITE_ROW) {
		for (unsigned i = 0; i < batch->kind->column_count; i++) {
			const char *text = (const char *)sqlite3_column_text(query, (int)i);

			fields[i] = text ? text : "";
		}
		if (!batch_add(batch, fields, error))
			return FAIL_AT(error, "%.500s: table %s, row %zu: ", database->path,
				       batch->kind->table, batch->count + 1);
	}
	return result == SQLITE_DONE || fail(database, error);
}

bool database_read(struct database *database, const char *only, struct batch *batch,
		   struct error *error)
{
	const struct record_kind *kind = batch->kind;
	sqlite3_str *sql = sqlite3_str_new(database->sqlite);

	sqlite3_str_appendf(sql, "SELECT * FROM %s", kind->table);
	if (only)
		sqlite3_str_appendf(sql, " WHERE %s = ?", kind->columns[0].name);
	sqlite3_str_appendall(sql, " ORDER BY ");
	append_columns(sql, kind, kind->key_count, "%s", ", ");

	sqlite3_stmt *query = prepare(database, sql, error);

	if (query && only)
		sqlite3_bind_text(query, 1, only, -1, SQLITE_STATIC);

	bool read = query && read_rows(database, query, batch, error);

	sqlite3_finalize(query);
	return read;
}

/* Into memory, where it can be migrated. */
static bool copy_file(struct database *copy, struct error *error)
{
	sqlite3 *file = NULL;
	int result = sqlite3_open_v2(copy->path, &file, SQLITE_OPEN_READONLY, NULL);

	if (result == SQLITE_OK)
		result = sqlite3_open(":memory:", &copy->sqlite);
	if (result == SQLITE_OK) {
		sqlite3_busy_timeout(file, BUSY_TIMEOUT_MS);

		sqlite3_backup *backup = sqlite3_backup_init(copy->sqlite, "main", file, "main");

		result = backup ? sqlite3_backup_step(backup, -1) : sqlite3_errcode(copy->sqlite);
		sqlite3_backup_finish(backup);
	}
	sqlite3_close(file);
	return result == SQLITE_DONE ||
	       FAIL(error, "%.500s: %s", copy->path, sqlite3_errstr(result));
}

static bool check_pages(struct database *database, struct error *error)
{
	int is_sound, tables;

	if (!read_number(database, "SELECT integrity_check = 'ok' FROM pragma_integrity_check",
			 &is_sound, error) ||
	    !read_number(database, "SELECT count(*) FROM sqlite_schema", &tables, error))
		return false;
	return (is_sound && tables) ||
	       FAIL(error, "%.500s is %s", database->path, is_sound ? "empty" : "damaged");
}

static bool check_records(struct database *database, struct error *error)
{
	bool read = true;

	for (unsigned i = 0; read && i < RECORD_KINDS; i++) {
		struct batch batch = { .kind = record_kinds[i] };

		read = database_read(database, NULL, &batch, error);
		batch_free(&batch);
	}
	return read;
}

bool database_check(const char *path, struct error *error)
{
	struct database copy = { 0 };

	snprintf(copy.path, sizeof(copy.path), "%s", path);

	bool sound = copy_file(&copy, error) && check_pages(&copy, error) &&
		     migrate(&copy, error) && check_records(&copy, error);

	sqlite3_close(copy.sqlite);
	return sound;
}

static bool write_row(struct database *database, sqlite3_stmt *statement,
		      const struct record_kind *kind, const void *record, struct error *error)
{
	struct record_text text;

	kind->format(record, &text);
	for (int i = 0; i < sqlite3_bind_parameter_count(statement); i++)
		sqlite3_bind_text(statement, i + 1, text.fields[i][0] ? text.fields[i] : NULL, -1,
				  SQLITE_STATIC);

	bool written = sqlite3_step(statement) == SQLITE_DONE || fail(database, error);

	sqlite3_reset(statement);
	return written && (sqlite3_changes(database->sqlite) > 0 ||
			   FAIL(error, "there is no such %s", kind->one));
}

static bool write_rows(struct database *database, sqlite3_str *sql, const struct batch *batch,
		       atomic_size_t *done, struct error *error)
{
	sqlite3_stmt *statement = prepare(database, sql, error);
	bool written = statement && run(database, "BEGIN IMMEDIATE", error);

	for (size_t i = 0; written && i < batch->count; i++) {
		written = write_row(database, statement, batch->kind, batch_at(batch, i), error);
		atomic_store_explicit(done, i + 1, memory_order_relaxed);
	}
	sqlite3_finalize(statement);
	return end_transaction(database, written && run(database, ADD_REVISION, error), error);
}

bool database_put(struct database *database, struct batch *batch, atomic_size_t *done,
		  struct error *error)
{
	const struct record_kind *kind = batch->kind;
	sqlite3_str *sql = sqlite3_str_new(database->sqlite);

	if (kind->compare && batch->count)
		qsort(batch->records, batch->count, kind->size, kind->compare);
	sqlite3_str_appendf(sql, "INSERT OR REPLACE INTO %s VALUES (", kind->table);
	append_columns(sql, kind, kind->column_count, ":%s", ", ");
	sqlite3_str_appendall(sql, ")");
	return write_rows(database, sql, batch, done, error);
}

bool database_delete(struct database *database, const struct batch *batch, atomic_size_t *done,
		     struct error *error)
{
	sqlite3_str *sql = sqlite3_str_new(database->sqlite);

	sqlite3_str_appendf(sql, "DELETE FROM %s WHERE ", batch->kind->table);
	append_columns(sql, batch->kind, batch->kind->key_count, "%s = ?", " AND ");
	return write_rows(database, sql, batch, done, error);
}
