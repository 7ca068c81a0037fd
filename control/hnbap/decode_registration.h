/* The IEs of HNB REGISTER REQUEST (TS 25.469 9.1.3), read into a struct hnb_register_request. */
#pragma once

#include "control/codec/envelope.h"

#define HNB_REGISTER_IE_COUNT 18

extern const struct ie_rule hnb_register_ies[HNB_REGISTER_IE_COUNT];
