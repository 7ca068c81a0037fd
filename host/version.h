#pragma once

#define HNBGW_VERSION "0.1.0"
