#include "host/cli/top.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "host/cli/present.h"
#include "host/cli/top_frame.h"

#define INTERVAL_MS 1000

/* Another screen, with no cursor, and with long lines cut off. */
#define ENTER_SCREEN "\033[?1049h\033[?25l\033[?7l"
#define LEAVE_SCREEN "\033[?7h\033[?25h\033[?1049l"
#define HOME "\033[H"
#define CLEAR_LINE "\033[K"
#define CLEAR_BELOW "\033[J"
#define INVERSE "\033[7m"
#define RED "\033[1;31m"
#define PLAIN "\033[m"

static struct termios usual_modes;

static void leave_screen(void)
{
	tcsetattr(STDIN_FILENO, TCSAFLUSH, &usual_modes);
	if (write(STDOUT_FILENO, LEAVE_SCREEN, strlen(LEAVE_SCREEN)) < 0)
		_exit(EXIT_FAILURE);
}

/* In the handler itself, since a gateway that doesn't answer may be holding the loop up. */
static void on_signal(int number)
{
	if (number == SIGWINCH)
		return;
	leave_screen();
	_exit(EXIT_SUCCESS);
}

static void enter_screen(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGWINCH };
	struct termios modes;

	tcgetattr(STDIN_FILENO, &usual_modes);
	modes = usual_modes;
	modes.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
	modes.c_cc[VMIN] = 1;
	modes.c_cc[VSUSP] = _POSIX_VDISABLE;
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		signal(signals[i], on_signal);
	tcsetattr(STDIN_FILENO, TCSANOW, &modes);
	fputs(ENTER_SCREEN, stdout);
}

static const char *style_of(const char *line, unsigned row)
{
	if (strncmp(line, "ALARM ", strlen("ALARM ")) == 0)
		return getenv("NO_COLOR") ? INVERSE : RED;
	return row == 0 ? INVERSE : "";
}

static void draw(const json_t *sample, const struct error *error)
{
	struct winsize window = { 0 };
	char *frame = NULL;
	size_t size;
	FILE *out = open_memstream(&frame, &size);

	if (!out)
		return;
	if (sample)
		frame_print(out, sample);
	else
		fprintf(out, "%s\n", error->text);
	fclose(out);
	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 || !window.ws_row)
		window.ws_row = 24;
	fputs(HOME, stdout);

	char *rest = frame;

	for (unsigned row = 0; row + 1 < window.ws_row && rest && *rest; row++) {
		const char *line = strsep(&rest, "\n");

		printf(CLEAR_LINE "%s%s" PLAIN "\n", style_of(line, row), line);
	}
	printf(CLEAR_BELOW "\033[%u;1Hq leaves", window.ws_row);
	fflush(stdout);
	free(frame);
}

static bool is_asked_to_leave(void)
{
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	char key;

	return poll(&input, 1, INTERVAL_MS) > 0 &&
	       (read(STDIN_FILENO, &key, 1) != 1 || key == 'q' || key == 'Q' ||
		key == (char)usual_modes.c_cc[VEOF]);
}

static json_t *next_sample(const char *socket_path, json_t *previous, struct error *error)
{
	json_t *sample = frame_sample(socket_path, previous, error);

	json_decref(previous);
	return sample;
}

static bool print_once(const struct invocation *invocation, json_t *sample, struct error *error)
{
	poll(NULL, 0, INTERVAL_MS);
	sample = next_sample(invocation->socket_path, sample, error);
	if (!sample)
		return false;
	if (invocation->json)
		present_json(stdout, sample);
	else
		frame_print(stdout, sample);
	json_decref(sample);
	return true;
}

bool top_run(const struct invocation *invocation, struct error *error)
{
	json_t *sample = frame_sample(invocation->socket_path, NULL, error);

	if (!sample)
		return false;
	if (invocation->json || !isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
		return print_once(invocation, sample, error);
	enter_screen();
	for (draw(sample, error); !is_asked_to_leave(); draw(sample, error))
		sample = next_sample(invocation->socket_path, sample, error);
	leave_screen();
	json_decref(sample);
	return true;
}
