/* What the gateway hears in a simulation, layer by layer, and a file of each kind. */
#include <stdlib.h>

#include "control/m3ua/message.h"
#include "control/rua/rua.h"
#include "tests/fuzz/targets.h"
#include "tests/simulation/world.h"

#define SAMPLES_MAX 4096
#define STEPS 6000

static const char *const files[] = {
	"rnc_id: 23\nplmn: \"001-01\"\ntransport: raw\n"
	"access: {interface: eth0, addresses: [198.18.1.1]}\n"
	"core:\n  addresses: [198.18.2.1]\n  point_code: \"0.23.5\"\n"
	"  links: [{name: stp, addresses: [198.18.2.2]}]\n"
	"  msc: [{name: msc0, point_code: \"0.23.1\"}]\n"
	"timers: {ue_idle: 4h}\nlimits: {cells: 10}\n",
	"csg,imsi\r\n7,001010000000001\r\n\"8\",\"001010000000002\"\r\n",
	"identity;address;csg\ncell-1@example.net;198.18.1.10;7\n",
};

static struct bytes samples[SAMPLES_MAX];
static unsigned count;

static void keep(struct bytes bytes)
{
	if (bytes.size && count < SAMPLES_MAX)
		samples[count++] =
			bytes_of(memcpy(malloc(bytes.size), bytes.data, bytes.size), bytes.size);
}

static size_t listen_in(void *context, uint32_t ppid, uint8_t *octets, size_t size)
{
	struct bytes bytes = bytes_of(octets, size);
	struct reception reception;
	struct rua_message rua;
	struct m3ua_message m3ua;
	struct m3ua_data data;
	struct sccp_message sccp;

	(void)context;
	keep(bytes);
	if (ppid == PPID_RUA && rua_read(bytes, &rua, &reception) == RULING_ACCEPT)
		keep(rua.ranap);
	if (ppid == PPID_M3UA && m3ua_read(bytes, &m3ua) == M3UA_OK && m3ua.type == M3UA_DATA &&
	    m3ua_read_data(&m3ua, &data) == M3UA_OK && sccp_read(data.payload, &sccp)) {
		keep(data.payload);
		keep(sccp.data);
	}
	return size;
}

struct bytes sample(unsigned number)
{
	uint64_t counters[COUNTER_COUNT] = { 0 };
	const char *file = files[number / 4 % ARRAY_SIZE(files)];

	if (!count)
		world_run(2, STEPS, false, &(struct meddler){ listen_in, NULL }, counters);
	return number % 4 && count ? samples[number / 4 % count] : bytes_of(file, strlen(file));
}
