/* The calls of the Xilinx runtime that the driver uses, found at run time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define XRT_UUID_SIZE 16
#define XRT_SYNC_TO_DEVICE 0U
#define XRT_SYNC_FROM_DEVICE 1U

/* tests/hdl checks these against XRT's own headers. An int that is not 0 is a failure. */
#define XRT_CALLS(X)                                                                     \
	X(void *, xrtDeviceOpen, unsigned)                                               \
	X(int, xrtDeviceClose, void *)                                                   \
	X(int, xrtDeviceLoadXclbinFile, void *, const char *)                            \
	X(int, xrtDeviceGetXclbinUUID, void *, unsigned char *)                          \
	X(void *, xrtPLKernelOpenExclusive, void *, const unsigned char *, const char *) \
	X(int, xrtKernelClose, void *)                                                   \
	X(int, xrtKernelArgGroupId, void *, int)                                         \
	X(int, xrtKernelReadRegister, void *, uint32_t, uint32_t *)                      \
	X(int, xrtKernelWriteRegister, void *, uint32_t, uint32_t)                       \
	X(void *, xrtBOAlloc, void *, size_t, uint64_t, uint32_t)                        \
	X(int, xrtBOFree, void *)                                                        \
	X(void *, xrtBOMap, void *)                                                      \
	X(uint64_t, xrtBOAddress, void *)                                                \
	X(int, xrtBOSync, void *, unsigned, size_t, size_t)

struct xrt_api {
#define X(result, name, ...) result (*name)(__VA_ARGS__);
	XRT_CALLS(X)
#undef X
};

/* From the installation that XILINX_XRT names. On failure, error says what to do. */
bool xrt_api_load(struct xrt_api *api, char *error, size_t error_size);
