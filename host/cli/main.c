#include <locale.h>
#include <stdlib.h>

#include "host/cli/completion.h"
#include "host/cli/help.h"

static void print_line(void *context, const char *word)
{
	(void)context;
	puts(word);
}

int main(int argc, char **argv)
{
	setlocale(LC_CTYPE, "C.UTF-8"); /* for the widths of characters in tables */
	/* These two are for the shell's completion script and for the build of the manual. */
	if (argc > 2 && strcmp(argv[1], "--complete") == 0)
		complete(invocation_defaults().socket_path, argv + 2, argc - 2, print_line, NULL);
	else if (argc == 2 && strcmp(argv[1], "--list-commands") == 0)
		help_print_reference();
	else
		return invocation_carry_out(invocation_defaults(), argc, argv);
	return EXIT_SUCCESS;
}
