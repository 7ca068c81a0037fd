/*
 * usrsctp keeps its timers in one list and reads all of it in every tick, which for idle cells is
 * most of the cost. Two of its functions are therefore replaced at link time by a timer wheel.
 * That rests on a private structure: if the library lays it out otherwise, its own list is used.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* After the library has been initialised, and before it has a socket. False: it keeps its list. */
bool callouts_take_over(void);
/* Runs the timers that fall due, the library's own included. */
void callouts_advance(uint32_t elapsed_ms);
