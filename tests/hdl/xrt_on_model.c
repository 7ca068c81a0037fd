/*
 * XRT's calls, as its own headers declare them, answered by the Verilated card. As on a real card,
 * a buffer has two copies, and only a sync moves data between them. The card's ports are cabled to
 * the interfaces acc0 and core0. It is pulled out by deleting the xclbin.
 */
#include <errno.h>
#include <linux/if_packet.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <xrt/xrt_kernel.h>

#include "drivers/fpga/xrt_api.h"
#include "sim/card/board.h"

#define BANK 3

#define X(result, name, ...)                                                            \
	_Static_assert(__builtin_types_compatible_p(typeof(name), result(__VA_ARGS__)), \
		       #name " is declared as XRT has it");
XRT_CALLS(X)
#undef X
_Static_assert(XRT_SYNC_TO_DEVICE == XCL_BO_SYNC_BO_TO_DEVICE &&
		       XRT_SYNC_FROM_DEVICE == XCL_BO_SYNC_BO_FROM_DEVICE &&
		       XRT_UUID_SIZE == sizeof(xuid_t),
	       "the constants are XRT's");

static struct board board;
static char *xclbin;

static int open_cable(const char *interface)
{
	int cable = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK, 0);
	struct sockaddr_ll address = {
		AF_PACKET, htons(ETH_P_ALL), if_nametoindex(interface), 0, 0, 0, { 0 }
	};

	if (setsockopt(cable, SOL_PACKET, PACKET_IGNORE_OUTGOING, &(int){ 1 }, sizeof(int)) ||
	    bind(cable, (const void *)&address, sizeof(address)))
		abort();
	return cable;
}

/* The clock runs only during calls, which the driver makes every millisecond. */
static int let_time_pass(void)
{
	if (access(xclbin, F_OK) != 0)
		return -ENODEV;
	board_run(&board);
	return 0;
}

xrtDeviceHandle xrtDeviceOpen(unsigned index)
{
	return index == 0 ? &board : NULL;
}

int xrtDeviceClose(xrtDeviceHandle device)
{
	(void)device;
	board_close(&board);
	free(xclbin);
	return 0;
}

int xrtDeviceLoadXclbinFile(xrtDeviceHandle device, const char *path)
{
	xclbin = strdup(path);
	if (!board_open(device, NULL))
		return -ENOMEM;
	board.cables[PORT_ACCESS] = open_cable("acc0");
	board.cables[PORT_CORE] = open_cable("core0");
	return 0;
}

int xrtDeviceGetXclbinUUID(xrtDeviceHandle device, xuid_t uuid)
{
	(void)device;
	memset(uuid, 'u', sizeof(xuid_t));
	return 0;
}

xrtKernelHandle xrtPLKernelOpenExclusive(xrtDeviceHandle device, const xuid_t uuid,
					 const char *name)
{
	return uuid[0] == 'u' && strcmp(name, "hnbgw_kernel") == 0 ? device : NULL;
}

int xrtKernelClose(xrtKernelHandle kernel)
{
	(void)kernel;
	return 0;
}

int xrtKernelArgGroupId(xrtKernelHandle kernel, int argument)
{
	(void)kernel;
	return argument == 0 ? BANK : -EINVAL;
}

int xrtKernelReadRegister(xrtKernelHandle kernel, uint32_t offset, uint32_t *value)
{
	*value = board_read(kernel, offset);
	return let_time_pass();
}

int xrtKernelWriteRegister(xrtKernelHandle kernel, uint32_t offset, uint32_t value)
{
	board_write(kernel, offset, value);
	return let_time_pass();
}

xrtBufferHandle xrtBOAlloc(xrtDeviceHandle device, size_t size, xrtBufferFlags flags,
			   xrtMemoryGroup bank)
{
	(void)device;
	if (size != sizeof(*board.memory) || flags != 0 || bank != BANK)
		return NULL;
	return aligned_alloc(FPGA_FRAME_SLOT_SIZE, size);
}

int xrtBOFree(xrtBufferHandle buffer)
{
	free(buffer);
	return 0;
}

void *xrtBOMap(xrtBufferHandle buffer)
{
	return buffer;
}

uint64_t xrtBOAddress(xrtBufferHandle buffer)
{
	(void)buffer;
	return CARD_MEMORY_ADDRESS;
}

int xrtBOSync(xrtBufferHandle buffer, enum xclBOSyncDirection direction, size_t size, size_t offset)
{
	char *on_host = (char *)buffer + offset;
	char *on_card = (char *)board.memory + offset;

	if (size == 0 || offset + size > sizeof(*board.memory))
		return -EINVAL;
	if (direction == XCL_BO_SYNC_BO_TO_DEVICE)
		memcpy(on_card, on_host, size);
	else
		memcpy(on_host, on_card, size);
	return let_time_pass();
}
