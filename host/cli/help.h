/* The tables of commands and options, for people. */
#pragma once

#include <stdbool.h>

/* On the commands that start with these words, which end in NULL. False if there is none. */
bool help_print(char *const *words);
/* All of it, as Markdown. */
void help_print_reference(void);
