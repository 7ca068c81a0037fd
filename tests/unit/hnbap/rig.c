#include "tests/unit/hnbap/rig.h"

#include <stdio.h>

#include "control/hnbap/procedures.h"

#define PLMN 0x00f110

struct rig rig;
static struct ring_pair rings;

static bool record_message(void *context, association_id association, uint32_t ppid,
			   uint16_t stream, struct bytes message)
{
	struct pdu pdu;

	(void)context, (void)association, (void)stream;
	assert_true(pdu_read(&pdu, message));
	if (ppid == PPID_HNBAP && pdu.kind == PDU_INITIATING)
		rig.started[pdu.procedure]++;
	return true;
}

static void record_close(void *context, association_id association)
{
	(void)context;
	rig.closed++;
	rig.last_closed = association;
}

static void ignore_line(void *context, enum log_level level, enum log_topic topic, const char *line)
{
	(void)context, (void)level, (void)topic, (void)line;
}

void rig_prepare(void)
{
	memset(&rig, 0, sizeof(rig));
	settings_init(&rig.settings);
	rig.settings.plmn = PLMN;
}

void rig_start(void)
{
	const struct host_ports host = {
		.send = record_message,
		.close = record_close,
		.log = ignore_line,
	};

	rig.gateway = gateway_new(&rig.settings, &host, &rings, 0, 42);
	assert_non_null(rig.gateway);
}

void rig_stop(void)
{
	gateway_free(rig.gateway);
}

void rig_wait(uint64_t ms)
{
	gateway_advance(rig.gateway, rig.gateway->runtime.now_ms + ms);
}

imsi_id imsi_of(uint32_t number)
{
	char digits[IMSI_MAX_DIGITS + 1];
	imsi_id imsi = 0;

	snprintf(digits, sizeof(digits), "00101%010u", number);
	assert_true(imsi_parse(digits, &imsi));
	return imsi;
}

struct cell *rig_associate(void)
{
	struct endpoint peer = { ip_from_v4("\xc0\x00\x02\x01"), (uint16_t)++rig.associations };

	return cell_open(rig.gateway, rig.associations, &peer, &peer.address);
}

bool rig_register(struct cell *cell, uint32_t csg)
{
	struct hnb_register_request request = {
		.identity = bytes_of(&cell->association, sizeof(cell->association)),
		.plmn = PLMN,
		.cell_id = cell->association,
		.has_csg = csg != 0,
		.csg = csg,
	};
	struct cause cause;

	return hnb_register(rig.gateway, cell, &request, &cause);
}

struct cell *rig_cell(uint32_t csg)
{
	struct cell *cell = rig_associate();

	assert_true(cell && rig_register(cell, csg));
	return cell;
}

struct ue *rig_ue(struct cell *cell, uint32_t subscriber, bool emergency)
{
	struct ue_register_request request = {
		.identity.kind = UE_IDENTITY_IMSI,
		.emergency = emergency,
	};
	struct cause cause;

	request.identity.size = imsi_to_tbcd(imsi_of(subscriber), request.identity.octets);
	if (!ue_register(rig.gateway, cell, &request, &cause))
		return NULL;
	return list_first(&cell->ues, struct ue, at_cell);
}

void rig_connect(struct ue *ue, bool connected)
{
	ue->iu.connections[DOMAIN_CS] = connected ? (struct connection *)&rig : NULL;
	if (!connected)
		ue_became_idle(rig.gateway, ue);
}
