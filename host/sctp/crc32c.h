/* The CRC of RFC 9260 appendix A. */
#pragma once

#include "control/base/bytes.h"

/* By the CPU's instruction where it has one. */
uint32_t crc32c(struct bytes data);
uint32_t crc32c_portable(struct bytes data);
