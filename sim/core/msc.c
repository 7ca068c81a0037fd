/* The MSC's location updating, paging and short messages. */
#include "sim/core/msc.h"

#include <stdio.h>

#include "sim/base/numbering.h"

#define SMS_CAUSE_UNASSIGNED_NUMBER 1
#define SMS_CAUSE_CONGESTION 42

struct subscriber *msc_find_number(struct core *core, const char *digits)
{
	const struct options *options = core->sim->options;
	uint32_t index;

	if (!numbering_index(options, options->first_msisdn, digits, &index) ||
	    !core->subscribers[index].domains[DOMAIN_CS].is_attached)
		return NULL;
	return &core->subscribers[index];
}

static void on_lost(struct subscriber *subscriber)
{
	subscriber->expects_transaction = false;
	subscriber->mail_state = MAIL_NONE;
	call_abandon(subscriber, CC_CAUSE_NO_ANSWER);
}

static void on_paging_unanswered(struct runtime *runtime, struct timer *timer)
{
	(void)runtime;
	on_lost(container_of(timer, struct subscriber, paging));
}

static void page(struct subscriber *subscriber)
{
	struct sim *sim = subscriber->core->sim;
	struct message paging = { .type = IU_PAGING,
				  .domain = DOMAIN_CS,
				  .imsi = numbering_imsi(sim->options, subscriber->index),
				  .tmsi = admission_tmsi(subscriber, DOMAIN_CS),
				  .area = subscriber->area };
	uint8_t buffer[SIM_MESSAGE_MAX];

	iu_send_connectionless(&subscriber->core->iu, DOMAIN_CS,
			       message_write(&paging, buffer, sizeof(buffer)));
	timer_start(&sim->runtime, &subscriber->paging, sim->options->timeout_s * 1000ULL,
		    on_paging_unanswered);
}

void msc_serve(struct subscriber *subscriber)
{
	struct session *session = msc_session(subscriber);

	if (!session) {
		if (!timer_is_running(&subscriber->paging) &&
		    (subscriber->party == PARTY_WANTED || subscriber->mail_state == MAIL_WAITING))
			page(subscriber);
		return;
	}
	timer_stop(&subscriber->paging);
	if (subscriber->party == PARTY_WANTED)
		call_offer(subscriber);
	if (subscriber->mail_state == MAIL_WAITING) {
		struct nas_writer delivery = sms_write(&subscriber->mail, 0);

		subscriber->mail_state = MAIL_SENT;
		session_send_nas(session, &delivery);
	}
	if (subscriber->party == PARTY_IDLE && subscriber->mail_state == MAIL_NONE &&
	    !subscriber->expects_transaction)
		session_release(session, RANAP_CAUSE_NORMAL_RELEASE);
}

static void accept_update(struct session *session)
{
	struct subscriber *subscriber = session->subscriber;
	struct nas_writer accept = nas_begin(MM_UPDATING_ACCEPT, 0);

	subscriber->domains[DOMAIN_CS].is_attached = true;
	subscriber->area = session->area;
	nas_put_lai(&accept, &session->area);
	nas_put_octet(&accept, IEI_MOBILE_IDENTITY);
	nas_put_identity(&accept,
			 &(struct nas_identity){ .type = IDENTITY_TMSI,
						 .tmsi = admission_tmsi(subscriber, DOMAIN_CS) });
	session_send_nas(session, &accept);
}

static void on_secured(struct session *session)
{
	session->subscriber->expects_transaction = session->opened_by != RR_PAGING_RESPONSE;
	if (session->opened_by == MM_UPDATING_REQUEST)
		accept_update(session);
	else
		msc_serve(session->subscriber);
}

/* The centre holds one message for each subscriber. */
static void submit(struct session *session, const struct sms *sms, uint8_t transaction)
{
	struct subscriber *receiver = msc_find_number(session->core, sms->number);
	bool has_room = receiver && receiver->mail_state == MAIL_NONE;
	struct nas_writer report = sms_write(
		&(struct sms){ .kind = has_room ? SMS_ACK_FROM_NETWORK : SMS_ERROR_FROM_NETWORK,
			       .reference = sms->reference,
			       .cause = receiver ? SMS_CAUSE_CONGESTION
						 : SMS_CAUSE_UNASSIGNED_NUMBER },
		transaction);

	session_send_nas(session, &report);
	if (!has_room)
		return;
	receiver->mail = *sms;
	receiver->mail.kind = SMS_DELIVER;
	snprintf(receiver->mail.number, sizeof(receiver->mail.number), "%.20s",
		 numbering_digits(session->core->sim->options->first_msisdn,
				  session->subscriber->index)
			 .text);
	receiver->mail_state = MAIL_WAITING;
	msc_serve(receiver);
}

static void on_sms(struct session *session, struct nas_reader *data)
{
	uint8_t transaction = data->transaction ^ NAS_TI_ANSWER;
	struct nas_writer acknowledge = nas_begin(SMS_CP_ACK, transaction);
	struct sms sms;

	if (!sms_read(data, &sms))
		return;
	session_send_nas(session, &acknowledge);
	if (sms.kind == SMS_SUBMIT)
		submit(session, &sms, transaction);
	else
		session->subscriber->mail_state = MAIL_NONE;
}

static void on_nas(struct session *session, struct nas_reader *message)
{
	struct subscriber *subscriber = session->subscriber;
	struct nas_writer accept = nas_begin(MM_SERVICE_ACCEPT, 0);

	if (nas_protocol_of(message->type) == NAS_CC) {
		call_take(subscriber, message);
	} else if (message->type == SMS_CP_DATA) {
		on_sms(session, message);
	} else if (message->type == MM_SERVICE_REQUEST) {
		subscriber->expects_transaction = true;
		session_send_nas(session, &accept);
	} else if (message->type == MM_REALLOCATION_COMPLETE ||
		   (message->type == SMS_CP_ACK && !(message->transaction & NAS_TI_ANSWER))) {
		subscriber->expects_transaction = false;
	}
	msc_serve(subscriber);
}

const struct core_node msc_node = { on_secured, on_nas, call_bearer_assigned, on_lost };
