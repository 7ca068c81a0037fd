#include <locale.h>
#include <stdlib.h>

#include "host/cli/invocation.h"

#define EXIT_USAGE 2

int main(int argc, char **argv)
{
	struct invocation invocation = { 0 };
	struct error error = { "" };

	setlocale(LC_CTYPE, "C.UTF-8"); /* for the widths of characters in tables */
	switch (invocation_parse(&invocation, argc, argv, &error)) {
	case INVOCATION_DONE:
		return EXIT_SUCCESS;
	case INVOCATION_WRONG:
		fprintf(stderr, "hnbgwctl: %s\nTry 'hnbgwctl --help'.\n", error.text);
		return EXIT_USAGE;
	case INVOCATION_RUN:
		break;
	}
	if (invocation_run(&invocation, &error))
		return EXIT_SUCCESS;
	fprintf(stderr, "hnbgwctl: %s\n", error.text);
	return EXIT_FAILURE;
}
