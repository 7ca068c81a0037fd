/* The handset's calls (TS 24.008 5, 9.3) and short messages (TS 24.011). */
#include <stdio.h>

#include "sim/ran/handset.h"

/* Speech, by AMR at the full rate. */
#define BEARER_CAPABILITY NAS_OCTETS(0x60, 0x04, 0x80)
/* For UMTS: UMTS AMR and UMTS AMR 2 (TS 26.103 6.2). */
#define SUPPORTED_CODECS NAS_OCTETS(0x04, 0x02, 0x60, 0x00)

static void send_plain(struct handset *handset, enum nas_type type, const char *awaited)
{
	struct nas_writer message = nas_begin(type, handset->call_transaction);

	handset_send(handset, &message, awaited);
}

void handset_dial(struct handset *handset, const char *number)
{
	snprintf(handset->dialled, sizeof(handset->dialled), "%s", number);
	handset->call = CALL_REQUESTED;
	handset_request_service(handset, SERVICE_CALL);
}

static void send_setup(struct handset *handset)
{
	struct nas_writer setup = nas_begin(CC_SETUP, 0);

	nas_put_tlv(&setup, IEI_BEARER_CAPABILITY, BEARER_CAPABILITY);
	nas_put_octet(&setup, IEI_CALLED_NUMBER);
	nas_put_number(&setup, handset->dialled);
	nas_put_tlv(&setup, IEI_SUPPORTED_CODECS, SUPPORTED_CODECS);
	handset->call = CALL_DIALLING;
	handset->call_transaction = 0;
	handset_send(handset, &setup, "Connect");
}

void handset_send_sms(struct handset *handset, const char *number, const char *text)
{
	struct sms *sms = &handset->outgoing_sms;

	*sms = (struct sms){ .kind = SMS_SUBMIT,
			     .reference = sms->reference + 1,
			     .content = sms_content_of(text) };
	snprintf(sms->number, sizeof(sms->number), "%s", number);
	handset->has_outgoing_sms = true;
	handset_request_service(handset, SERVICE_SMS);
}

void handset_cs_served(struct handset *handset)
{
	if (handset->call == CALL_REQUESTED) {
		send_setup(handset);
	} else if (handset->has_outgoing_sms) {
		struct nas_writer submit = sms_write(&handset->outgoing_sms, 0);

		handset->has_outgoing_sms = false;
		handset_send(handset, &submit, "RP-ACK");
	}
}

static void on_setup(struct handset *handset, struct nas_reader *setup)
{
	struct nas_writer confirmed =
		nas_begin(CC_CALL_CONFIRMED, setup->transaction ^ NAS_TI_ANSWER);

	nas_put_tlv(&confirmed, IEI_BEARER_CAPABILITY, BEARER_CAPABILITY);
	nas_put_tlv(&confirmed, IEI_SUPPORTED_CODECS, SUPPORTED_CODECS);
	handset->call = CALL_OFFERED;
	handset->call_transaction = setup->transaction ^ NAS_TI_ANSWER;
	handset_send(handset, &confirmed, "a speech bearer");
}

static void answer(struct runtime *runtime, struct timer *timer)
{
	(void)runtime;
	send_plain(container_of(timer, struct handset, ringing), CC_CONNECT, "Connect Acknowledge");
}

void handset_ring(struct handset *handset)
{
	struct sim *sim = handset->ran->sim;

	handset->call = CALL_RINGING;
	send_plain(handset, CC_ALERTING, "its user to answer");
	timer_start(&sim->runtime, &handset->ringing, sim->options->ring_ms, answer);
}

static void on_connect(struct handset *handset, struct nas_reader *connect)
{
	(void)connect;
	handset->call = CALL_ACTIVE;
	send_plain(handset, CC_CONNECT_ACKNOWLEDGE, NULL);
}

static void on_connect_acknowledge(struct handset *handset, struct nas_reader *acknowledge)
{
	(void)acknowledge;
	handset->call = CALL_ACTIVE;
	handset_expect(handset, DOMAIN_CS, NULL);
}

void handset_hang_up(struct handset *handset)
{
	struct nas_writer disconnect = nas_begin(CC_DISCONNECT, handset->call_transaction);

	nas_put_call_cause(&disconnect, CC_CAUSE_NORMAL);
	handset->call = CALL_CLEARING;
	handset_send(handset, &disconnect, "Release");
}

/* Only an answered call may end. */
static void check_clearing(struct handset *handset, enum nas_type type, struct bytes cause)
{
	timer_stop(&handset->ringing);
	if (handset->call != CALL_ACTIVE && handset->call != CALL_CLEARING &&
	    handset->call != CALL_IDLE)
		HANDSET_FAIL(handset, "the MSC cleared its call with %s, cause %u", nas_name(type),
			     cause.size >= 2 ? cause.data[1] & 0x7f : 0);
}

static void on_disconnect(struct handset *handset, struct nas_reader *disconnect)
{
	check_clearing(handset, disconnect->type, nas_take_lv(disconnect));
	handset->call = CALL_CLEARING;
	send_plain(handset, CC_RELEASE, "Release Complete");
}

static void on_release(struct handset *handset, struct nas_reader *release)
{
	check_clearing(handset, release->type, nas_find(release, IEI_CAUSE));
	handset->call = CALL_IDLE;
	if (release->type == CC_RELEASE)
		send_plain(handset, CC_RELEASE_COMPLETE, NULL);
	else
		handset_expect(handset, DOMAIN_CS, NULL);
}

static void on_sms(struct handset *handset, struct nas_reader *data)
{
	uint8_t transaction = data->transaction ^ NAS_TI_ANSWER;
	struct nas_writer reply = nas_begin(SMS_CP_ACK, transaction);
	struct sms sms;

	data->failed = !sms_read(data, &sms);
	if (data->failed)
		return;
	if (sms.kind == SMS_ERROR_FROM_NETWORK)
		HANDSET_FAIL(handset, "the MSC refused its short message, cause %u", sms.cause);
	handset_send(handset, &reply, NULL);
	if (sms.kind != SMS_DELIVER)
		return;
	handset->received_sms = sms;
	reply = sms_write(&(struct sms){ .kind = SMS_ACK_FROM_HANDSET, .reference = sms.reference },
			  transaction);
	handset_send(handset, &reply, NULL);
}

const struct nas_handler handset_cc_handlers[] = {
	{ CC_SETUP, on_setup },
	{ CC_CONNECT, on_connect },
	{ CC_CONNECT_ACKNOWLEDGE, on_connect_acknowledge },
	{ CC_DISCONNECT, on_disconnect },
	{ CC_RELEASE, on_release },
	{ CC_RELEASE_COMPLETE, on_release },
	{ SMS_CP_DATA, on_sms },
	{ SMS_CP_ERROR, handset_on_refusal },
	{ 0 },
};
