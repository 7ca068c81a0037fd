/* Takes an HNBAP message through the error rules to its procedure, and reports what fails. */
#include "control/hnbap/neighbours.h"
#include "control/hnbap/procedures.h"
#include "control/hnbap/send.h"
#include "control/state.h"

struct arrival {
	struct gateway *gateway;
	struct cell *cell;
	struct reception reception;
	struct cause cause; /* why the procedure refused it */
	union hnbap_message message;
};

static const char *notice_cause(const struct hnbap_notice *notice)
{
	return notice->has_cause ? hnbap_cause_name(notice->cause) : "no known cause";
}

static bool on_hnb_register(struct arrival *in)
{
	return hnb_register(in->gateway, in->cell, &in->message.hnb, &in->cause);
}

static bool reject_hnb(struct arrival *in)
{
	unsigned backoff_s = 0;

	COUNT(&in->gateway->runtime, HNB_REJECTIONS);
	if (in->reception.cause.group == CAUSE_PROTOCOL)
		JOURNAL(in->gateway, HNB_REJECTED, hnbap_cause_name(in->reception.cause),
			"its request is faulty", .cell = in->cell,
			.identity = in->message.hnb.identity);
	if (hnbap_is_overload(in->reception.cause)) {
		COUNT(&in->gateway->runtime, HNB_OVERLOADS);
		backoff_s = cell_back_off(in->gateway, in->cell);
	}
	hnbap_send_hnb_reject(in->gateway, in->cell, &in->reception, backoff_s);
	return true;
}

static bool on_hnb_deregister(struct arrival *in)
{
	LOG(&in->gateway->runtime, INFO, HNBAP, "%s: de-registered: %s", cell_name(in->cell).text,
	    notice_cause(&in->message.notice));
	JOURNAL(in->gateway, HNB_LEFT, notice_cause(&in->message.notice), NULL, .cell = in->cell);
	cell_unregister(in->gateway, in->cell);
	return true;
}

static bool on_ue_register(struct arrival *in)
{
	return ue_register(in->gateway, in->cell, &in->message.ue, &in->cause);
}

static bool reject_ue(struct arrival *in)
{
	if (!in->message.ue.encoded_identity.size)
		return false;
	COUNT(&in->gateway->runtime, UE_REJECTIONS);
	if (in->reception.cause.group == CAUSE_PROTOCOL)
		JOURNAL(in->gateway, UE_REJECTED, hnbap_cause_name(in->reception.cause),
			"the request is faulty", .cell = in->cell);
	hnbap_send_ue_reject(in->gateway, in->cell, in->message.ue.encoded_identity,
			     &in->reception);
	return true;
}

static bool on_ue_deregister(struct arrival *in)
{
	struct ue *ue = ue_find(in->gateway, in->cell, in->message.notice.context_id);

	if (!ue)
		return false;
	LOG(&in->gateway->runtime, DEBUG, HNBAP, "%s: context %u de-registered: %s",
	    cell_name(in->cell).text, ue->context_id, notice_cause(&in->message.notice));
	ue_remove(in->gateway, ue);
	return true;
}

static bool on_error_indication(struct arrival *in)
{
	COUNT(&in->gateway->runtime, HNBAP_ERRORS_RECEIVED);
	LOG(&in->gateway->runtime, WARNING, HNBAP, "%s: the cell reports an error: %s",
	    cell_name(in->cell).text, notice_cause(&in->message.notice));
	return true;
}

static bool on_tnl_update(struct arrival *in)
{
	tnl_update_receive(in->gateway, in->cell, &in->message.tnl);
	return true;
}

static bool reject_tnl_update(struct arrival *in)
{
	if (!envelope_has(&in->reception, HNBAP_IE_CONTEXT_ID))
		return false;
	hnbap_send_tnl_rejection(in->gateway, in->cell, in->message.tnl.context_id, &in->reception);
	return true;
}

static bool on_relocation_complete(struct arrival *in)
{
	/* Its only IE has the criticality "ignore" (10.3.5). */
	return !envelope_has(&in->reception, HNBAP_IE_CONTEXT_ID) ||
	       tnl_relocation_complete(in->gateway, in->cell, in->message.notice.context_id);
}

static bool on_config_transfer(struct arrival *in)
{
	neighbours_transfer(in->gateway, in->cell, &in->message.transfer);
	return true;
}

static bool on_urnti_query(struct arrival *in)
{
	neighbours_answer_query(in->gateway, in->cell, in->message.urnti);
	return true;
}

static const struct procedure {
	/* False for a logical error (10.4). */
	bool (*run)(struct arrival *in);
	bool needs_registration;
	/* Sends the failure message. False if an IE that it needs is not at hand. */
	bool (*fail)(struct arrival *in);
} procedures[] = {
	[HNBAP_HNB_REGISTER] = { on_hnb_register, false, reject_hnb },
	[HNBAP_HNB_DEREGISTER] = { on_hnb_deregister, true, NULL },
	[HNBAP_UE_REGISTER] = { on_ue_register, false, reject_ue },
	[HNBAP_UE_DEREGISTER] = { on_ue_deregister, true, NULL },
	[HNBAP_ERROR_INDICATION] = { on_error_indication, false, NULL },
	[HNBAP_TNL_UPDATE] = { on_tnl_update, true, reject_tnl_update },
	[HNBAP_CONFIG_TRANSFER] = { on_config_transfer, true, NULL },
	[HNBAP_RELOCATION_COMPLETE] = { on_relocation_complete, true, NULL },
	[HNBAP_URNTI_QUERY] = { on_urnti_query, true, NULL },
};

static enum ruling run(struct arrival *in)
{
	const struct procedure *procedure = &procedures[in->reception.pdu.procedure];

	in->cause = CAUSE(PROTOCOL, PROTOCOL_WRONG_STATE);
	if ((procedure->needs_registration && !in->cell->registered) || !procedure->run(in))
		return envelope_logical_error(&hnbap_protocol, &in->reception, in->cause);
	/* No successful outcome in HNBAP has a place for Criticality Diagnostics. */
	if (in->reception.diagnostics.count && procedure->run != on_error_indication)
		return RULING_INDICATE;
	return RULING_ACCEPT;
}

void hnbap_receive(struct gateway *gateway, struct cell *cell, struct bytes message)
{
	struct runtime *runtime = &gateway->runtime;
	struct arrival in;

	in.gateway = gateway;
	in.cell = cell;
	memset(&in.message, 0, sizeof(in.message));
	COUNT(runtime, HNBAP_RECEIVED);

	enum ruling ruling = envelope_receive(&hnbap_protocol, message, &in.message, &in.reception);

	if (ruling == RULING_ACCEPT || ruling == RULING_ACCEPT_AND_INDICATE)
		ruling = run(&in);
	else
		LOG(runtime, INFO, HNBAP, "%s: a faulty message: %s", cell_name(cell).text,
		    hnbap_cause_name(in.reception.cause));
	if (ruling == RULING_FAIL && !procedures[in.reception.pdu.procedure].fail(&in))
		ruling = RULING_INDICATE;
	if (ruling == RULING_INDICATE)
		hnbap_send_error_indication(gateway, cell, &in.reception);
	else if (ruling == RULING_DROP)
		COUNT(runtime, HNBAP_DROPPED);
}
