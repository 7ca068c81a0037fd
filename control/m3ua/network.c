/* Signalling network management (RFC 4666 3.4, 4.5): reports and audits of point codes. */
#include "control/base/text.h"
#include "control/m3ua/layer.h"

#define ENTRY_SIZE 4 /* a mask, then a point code */
#define POINT_CODE_FIELD_BITS 24

/* The mask is the number of low bits that may differ. */
static bool entry_covers(const uint8_t *entry, uint32_t point_code)
{
	return entry[0] >= POINT_CODE_FIELD_BITS ||
	       load_be24(entry + 1) >> entry[0] == point_code >> entry[0];
}

static bool list_covers(struct bytes list, uint32_t point_code)
{
	for (size_t at = 0; at < list.size; at += ENTRY_SIZE) {
		if (entry_covers(list.data + at, point_code))
			return true;
	}
	return false;
}

static enum m3ua_error read_affected(const struct m3ua_message *message, struct bytes *list)
{
	*list = m3ua_find(message->parameters, M3UA_TAG_AFFECTED_POINT_CODE);
	if (!list->size)
		return M3UA_MISSING_PARAMETER;
	return list->size % ENTRY_SIZE ? M3UA_PARAMETER_FIELD_ERROR : M3UA_OK;
}

static void send_about(struct m3ua_link *link, enum m3ua_type type, struct bytes list)
{
	struct m3ua_writer writer = link_begin(link, type);

	link_put_context(link, &writer);
	m3ua_put(&writer, M3UA_TAG_AFFECTED_POINT_CODE, list);
	link_send(link, &writer);
}

static void send_about_one(struct m3ua_link *link, enum m3ua_type type, uint32_t point_code)
{
	uint8_t entry[ENTRY_SIZE];

	store_be32(entry, point_code);
	send_about(link, type, bytes_of(entry, sizeof(entry)));
}

/* 4.5.3: in case the news of its return is missed. */
static void audit(struct runtime *runtime, struct timer *timer)
{
	struct m3ua_destination *destination =
		container_of(timer, struct m3ua_destination, audit_timer);
	link_set doubtful = destination->prohibited | destination->restricted;

	for_each_link(link, destination->m3ua) {
		if (doubtful & link->bit && link->state == LINK_ACTIVE)
			send_about_one(link, M3UA_DAUD, destination->point_code);
	}
	if (doubtful)
		timer_start(runtime, timer, TUNABLE(runtime, M3UA_AUDIT), audit);
}

static void set_availability(struct m3ua_destination *destination, struct m3ua_link *link,
			     enum m3ua_type report)
{
	struct runtime *runtime = link->m3ua->runtime;
	bool was_prohibited = destination->prohibited & link->bit;

	if (was_prohibited != (report == M3UA_DUNA))
		LINK_LOG(link, INFO, "point code %s is reported %s",
			 point_code_text(destination->point_code).text,
			 was_prohibited ? "available" : "unavailable");
	destination->prohibited &= ~link->bit;
	destination->restricted &= ~link->bit;
	if (report == M3UA_DUNA) {
		destination->prohibited |= link->bit;
		destination->heard_on &= ~link->bit;
	} else {
		destination->restricted |= report == M3UA_DRST ? link->bit : 0;
		destination->possible |= link->bit;
	}
	if (report != M3UA_DAVA && !timer_is_running(&destination->audit_timer))
		timer_start(runtime, &destination->audit_timer, TUNABLE(runtime, M3UA_AUDIT),
			    audit);
	link->m3ua->unsettled = true;
}

static void take_report(struct m3ua_destination *destination, struct m3ua_link *link,
			const struct m3ua_message *message)
{
	const struct m3ua_user *user = &link->m3ua->user;
	uint32_t detail;

	switch (message->type) {
	case M3UA_SCON: /* level 0 says that it is over */
		if (m3ua_find_u32(message->parameters, M3UA_TAG_CONGESTION, &detail) &&
		    (detail & 0xff) == 0)
			break;
		COUNT(link->m3ua->runtime, M3UA_CONGESTION);
		user->news(user->context, destination->point_code, M3UA_CONGESTED);
		break;
	case M3UA_DUPU:
		if (m3ua_find_u32(message->parameters, M3UA_TAG_USER_CAUSE, &detail) &&
		    (detail & 0xffff) == M3UA_SERVICE_SCCP)
			user->news(user->context, destination->point_code, M3UA_NO_SCCP);
		break;
	default:
		set_availability(destination, link, message->type);
	}
}

enum m3ua_error network_report(struct m3ua_link *link, const struct m3ua_message *message)
{
	struct bytes list;
	enum m3ua_error error = read_affected(message, &list);

	if (error != M3UA_OK)
		return error;
	for_each_destination(destination, link->m3ua) {
		if (list_covers(list, destination->point_code))
			take_report(destination, link, message);
	}
	return M3UA_OK;
}

/* The gateway is no transfer point: only its own point code is available through it. */
enum m3ua_error network_audit(struct m3ua_link *link, const struct m3ua_message *message)
{
	uint32_t own = link->m3ua->runtime->settings->core.address.point_code;
	struct bytes list;
	enum m3ua_error error = read_affected(message, &list);

	if (error != M3UA_OK)
		return error;
	for (size_t at = 0; at < list.size && at < MAX_DESTINATIONS * ENTRY_SIZE;
	     at += ENTRY_SIZE) {
		if (entry_covers(list.data + at, own))
			send_about_one(link, M3UA_DAVA, own);
		else
			send_about(link, M3UA_DUNA, bytes_of(list.data + at, ENTRY_SIZE));
	}
	return M3UA_OK;
}
