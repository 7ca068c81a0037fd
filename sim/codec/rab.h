/* RANAP's lists of radio access bearers (TS 25.413 9.1.3, 9.1.4, 9.1.10, 9.1.11). */
#pragma once

#include "sim/codec/layout.h"

extern const struct field rabs_to_set_up, rabs_set_up;
extern const struct field rabs_to_relocate, rabs_relocated;
extern const struct field rabs_to_relocate_over_iurh, rabs_relocated_over_iurh;
