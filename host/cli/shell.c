#include "host/cli/shell.h"

#include <ctype.h>
#include <errno.h>
#include <histedit.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host/cli/completion.h"
#include "host/cli/exchange.h"

#define HISTORY_LINES 1000
#define HISTORY_FILE ".hnbgwctl_history"
#define WORDS_MAX 64
#define CANDIDATES_MAX 512
#define SPECIAL " \t'\"\\"

struct shell {
	struct invocation defaults;
	Tokenizer *tokenizer;
	EditLine *editor;
	History *history;
	char history_path[PATH_MAX];
	bool is_over;
};

struct candidates {
	unsigned count;
	char *words[CANDIDATES_MAX];
};

/* In a process of its own, so that Ctrl-C ends the command and not the shell. */
static bool run_words(const struct shell *shell, const char **words, int count)
{
	const char *argv[WORDS_MAX + 2] = { "hnbgwctl" };
	int status = EXIT_FAILURE;

	memcpy(argv + 1, words, count * sizeof(*words));
	fflush(NULL);

	pid_t child = fork();

	if (child == 0) {
		signal(SIGINT, SIG_DFL);
		status = invocation_carry_out(shell->defaults, count + 1, (char **)argv);
		_exit(fflush(stdout) == 0 ? status : EXIT_FAILURE);
	}
	while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
		continue;
	if (WIFSIGNALED(status))
		putchar('\n');
	return status == 0;
}

static bool run_line(struct shell *shell, const char *line)
{
	const char **words;
	int count;

	line += strspn(line, " \t");
	if (line[0] == '#')
		return true;
	tok_reset(shell->tokenizer);
	if (tok_str(shell->tokenizer, line, &count, &words) != 0 || count > WORDS_MAX) {
		fputs("a quote is left open, or the line has too many words\n", stderr);
		return false;
	}
	if (count == 0)
		return true;
	shell->is_over = strcmp(words[0], "exit") == 0 || strcmp(words[0], "quit") == 0;
	/* As on a router: "?" and "show ?". */
	if (strcmp(words[count - 1], "?") == 0)
		words[count - 1] = "--help";
	return shell->is_over || run_words(shell, words, count);
}

static void add_candidate(void *context, const char *word)
{
	struct candidates *candidates = context;
	char *copy = candidates->count < CANDIDATES_MAX ? strdup(word) : NULL;

	if (copy)
		candidates->words[candidates->count++] = copy;
}

static size_t common_size(const struct candidates *candidates)
{
	const char *first = candidates->words[0];
	size_t size = strlen(first);

	for (unsigned i = 1; i < candidates->count; i++) {
		while (strncmp(candidates->words[i], first, size) != 0)
			size--;
	}
	while ((first[size] & 0xc0) == 0x80) /* not part of a character */
		size--;
	return size;
}

static void insert(EditLine *editor, const char *text, size_t size, bool ends_word)
{
	char quoted[2 * IDENTITY_TEXT_SIZE + 2], *at = quoted;

	for (size_t i = 0; i < size && i < IDENTITY_TEXT_SIZE; i++) {
		if (strchr(SPECIAL, text[i]))
			*at++ = '\\';
		*at++ = text[i];
	}
	if (ends_word)
		*at++ = ' ';
	*at = '\0';
	el_insertstr(editor, quoted);
}

static void list(const struct candidates *candidates)
{
	struct winsize window = { .ws_col = 80 };
	size_t width = 0;

	ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
	for (unsigned i = 0; i < candidates->count; i++) {
		size_t size = strlen(candidates->words[i]) + 2;

		width = size > width ? size : width;
	}

	size_t columns = width && window.ws_col > width ? (window.ws_col - 1U) / width : 1;

	for (unsigned i = 0; i < candidates->count; i++)
		printf("%s%-*s", i % columns ? "" : "\n", (int)width, candidates->words[i]);
	putchar('\n');
}

static unsigned char offer(EditLine *editor, const struct candidates *candidates, size_t typed)
{
	if (candidates->count == 0)
		return CC_REFRESH_BEEP;

	size_t common = common_size(candidates);

	if (common > typed || candidates->count == 1) {
		insert(editor, candidates->words[0] + typed, common - typed,
		       candidates->count == 1);
		return CC_REFRESH;
	}
	list(candidates);
	return CC_REDISPLAY;
}

static unsigned char on_tab(EditLine *editor, int key)
{
	LineInfo line = *el_line(editor);
	struct candidates candidates = { 0 };
	const char *words[WORDS_MAX + 1], **parsed;
	int count, current, offset;
	struct shell *shell;

	(void)key;
	el_get(editor, EL_CLIENTDATA, &shell);
	line.lastchar = line.cursor;
	tok_reset(shell->tokenizer);
	if (tok_line(shell->tokenizer, &line, &count, &parsed, &current, &offset) != 0 ||
	    count >= WORDS_MAX)
		return CC_REFRESH_BEEP;
	memcpy(words, parsed, count * sizeof(*words));
	if (current == count)
		words[count++] = "";
	complete(shell->defaults.socket_path, (char *const *)words, count, add_candidate,
		 &candidates);

	unsigned char result = offer(editor, &candidates, strlen(words[count - 1]));

	while (candidates.count)
		free(candidates.words[--candidates.count]);
	return result;
}

static const char *prompt(EditLine *editor)
{
	(void)editor;
	return "hnbgw> ";
}

static void interrupt_reading(int number)
{
	(void)number;
}

static void set_up_editor(struct shell *shell)
{
	const char *home = getenv("HOME");
	HistEvent event;

	history(shell->history, &event, H_SETSIZE, HISTORY_LINES);
	history(shell->history, &event, H_SETUNIQUE, 1);
	if (home)
		snprintf(shell->history_path, PATH_MAX, "%s/" HISTORY_FILE, home);
	history(shell->history, &event, H_LOAD, shell->history_path);
	el_set(shell->editor, EL_CLIENTDATA, shell);
	el_set(shell->editor, EL_EDITOR, "emacs");
	el_set(shell->editor, EL_PROMPT, prompt);
	el_set(shell->editor, EL_SIGNAL, 1);
	el_set(shell->editor, EL_HIST, history, shell->history);
	/* The narrow form of this call leaks its two strings. */
	el_wset(shell->editor, EL_ADDFN, L"complete", L"Complete a word", on_tab);
	el_set(shell->editor, EL_BIND, "^I", "complete", NULL);
	el_set(shell->editor, EL_BIND, "^R", "em-inc-search-prev", NULL);
	el_set(shell->editor, EL_BIND, "^W", "ed-delete-prev-word", NULL);
	el_set(shell->editor, EL_BIND, "\\e[3~", "ed-delete-next-char", NULL);
	el_source(shell->editor, NULL);
	sigaction(SIGINT, &(struct sigaction){ .sa_handler = interrupt_reading }, NULL);
}

static void greet(const char *socket_path)
{
	struct error error;
	json_t *status = exchange_ask(socket_path, "show status", NULL, 0, &error);

	if (status)
		printf("hnbgw %s, RNC %lld. ",
		       json_string_value(json_object_get(status, "version")),
		       json_integer_value(json_object_get(status, "rnc_id")));
	else
		printf("%s\n", error.text);
	puts("Tab completes, 'help' lists the commands, 'exit' leaves.");
	json_decref(status);
}

static void converse(struct shell *shell)
{
	HistEvent event;
	int size;

	set_up_editor(shell);
	greet(shell->defaults.socket_path);
	while (!shell->is_over) {
		errno = 0;

		const char *line = el_gets(shell->editor, &size);

		if (!line) {
			shell->is_over = errno != EINTR;
			putchar('\n');
		} else if (line[strspn(line, " \t\n")]) {
			history(shell->history, &event, H_ENTER, line);
			history(shell->history, &event, H_SAVE, shell->history_path);
			run_line(shell, line);
		}
	}
}

static bool run_script(struct shell *shell, struct error *error)
{
	char *line = NULL;
	size_t room = 0;
	bool succeeded = true;

	setvbuf(stdin, NULL, _IONBF, 0); /* a command may read what follows it */
	for (unsigned number = 1; succeeded && !shell->is_over && getline(&line, &room, stdin) > 0;
	     number++) {
		line[strcspn(line, "\r\n")] = '\0';
		succeeded = run_line(shell, line) || FAIL(error, "stopped at line %u", number);
	}
	free(line);
	return succeeded;
}

bool shell_run(const struct invocation *invocation, struct error *error)
{
	struct shell shell = {
		.defaults = { invocation->socket_path, invocation->json, .in_shell = true },
	};
	bool succeeded = true;

	if (invocation->in_shell)
		return FAIL(error, "this is the shell");
	shell.tokenizer = tok_init(NULL);
	if (isatty(STDIN_FILENO)) {
		shell.history = history_init();
		shell.editor = el_init("hnbgwctl", stdin, stdout, stderr);
		converse(&shell);
		el_end(shell.editor);
		history_end(shell.history);
	} else {
		succeeded = run_script(&shell, error);
	}
	tok_end(shell.tokenizer);
	return succeeded;
}
