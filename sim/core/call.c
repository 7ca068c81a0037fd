/* The MSC's call control (TS 24.008 5), and the media gateway that joins two bearers. */
#include "sim/base/numbering.h"
#include "sim/core/msc.h"

#define SPEECH_RAB 1
#define FULL_RATE_SPEECH NAS_OCTETS(0xa0)

static void send_plain(struct subscriber *party, enum nas_type type)
{
	struct nas_writer message = nas_begin(type, party->call_transaction);

	session_send_nas(msc_session(party), &message);
}

static void disconnect(struct subscriber *party, enum nas_cause cause)
{
	struct nas_writer message = nas_begin(CC_DISCONNECT, party->call_transaction);

	party->other_party = NULL;
	if (party->party == PARTY_WANTED) {
		party->party = PARTY_IDLE;
		return;
	}
	party->party = PARTY_CLEARING;
	nas_put_call_cause(&message, cause);
	session_send_nas(msc_session(party), &message);
}

void call_abandon(struct subscriber *party, enum nas_cause cause)
{
	if (party->other_party && party->other_party != party)
		disconnect(party->other_party, cause);
	party->other_party = NULL;
	party->party = PARTY_IDLE;
}

static void on_setup(struct subscriber *caller, struct nas_reader *setup)
{
	char digits[NAS_DIGITS_SIZE];
	struct subscriber *callee;
	bool is_echo;

	nas_read_number(nas_find(setup, IEI_CALLED_NUMBER), digits);
	is_echo = strcmp(digits, ECHO_NUMBER) == 0;
	callee = is_echo ? caller : msc_find_number(caller->core, digits);
	caller->expects_transaction = false;
	caller->party = PARTY_IN_CALL;
	caller->is_caller = true;
	caller->call_transaction = setup->transaction ^ NAS_TI_ANSWER;
	send_plain(caller, CC_CALL_PROCEEDING);
	if (!callee || (!is_echo && callee->party != PARTY_IDLE)) {
		disconnect(caller, callee ? CC_CAUSE_BUSY : CC_CAUSE_UNASSIGNED_NUMBER);
		return;
	}
	caller->other_party = callee;
	callee->other_party = caller;
	session_assign_bearer(msc_session(caller), SPEECH_RAB);
	if (is_echo)
		return;
	callee->party = PARTY_WANTED;
	callee->is_caller = false;
	msc_serve(callee);
}

void call_offer(struct subscriber *callee)
{
	const struct options *options = callee->core->sim->options;
	struct nas_writer setup = nas_begin(CC_SETUP, 0);

	nas_put_tlv(&setup, IEI_BEARER_CAPABILITY, FULL_RATE_SPEECH);
	nas_put_octet(&setup, IEI_CALLING_NUMBER);
	nas_put_number(&setup,
		       numbering_digits(options->first_msisdn, callee->other_party->index).text);
	callee->party = PARTY_OFFERED;
	callee->call_transaction = 0;
	session_send_nas(msc_session(callee), &setup);
}

static bool has_speech(const struct subscriber *party)
{
	return msc_session(party)->has_bearer;
}

/* The caller hears of the answer once both bearers stand. */
static void connect_if_ready(struct subscriber *caller)
{
	struct subscriber *callee = caller->other_party;

	if (callee->party == PARTY_IN_CALL && has_speech(caller) && has_speech(callee))
		send_plain(caller, CC_CONNECT);
}

void call_bearer_assigned(struct session *session, bool succeeded)
{
	struct subscriber *party = session->subscriber, *other = party->other_party;

	if (!other)
		return;
	if (succeeded) {
		connect_if_ready(party->is_caller ? party : other);
		return;
	}
	call_abandon(party, CC_CAUSE_NO_RESOURCES);
	disconnect(party, CC_CAUSE_NO_RESOURCES);
}

static void take_answer(struct subscriber *callee, enum nas_type type)
{
	if (type == CC_CALL_CONFIRMED) {
		session_assign_bearer(msc_session(callee), SPEECH_RAB);
	} else if (type == CC_ALERTING) {
		send_plain(callee->other_party, CC_ALERTING);
	} else if (type == CC_CONNECT) {
		callee->party = PARTY_IN_CALL;
		send_plain(callee, CC_CONNECT_ACKNOWLEDGE);
		connect_if_ready(callee->other_party);
	}
}

void call_take(struct subscriber *party, struct nas_reader *message)
{
	if (message->type == CC_SETUP && party->party == PARTY_IDLE) {
		on_setup(party, message);
	} else if (message->type == CC_SETUP) {
		struct nas_writer refusal =
			nas_begin(CC_RELEASE_COMPLETE, message->transaction ^ NAS_TI_ANSWER);

		party->expects_transaction = false;
		session_send_nas(msc_session(party), &refusal);
	} else if (message->type == CC_DISCONNECT) {
		call_abandon(party, CC_CAUSE_NORMAL);
		party->party = PARTY_CLEARING;
		send_plain(party, CC_RELEASE);
	} else if (message->type == CC_RELEASE || message->type == CC_RELEASE_COMPLETE) {
		call_abandon(party, CC_CAUSE_NORMAL);
		if (message->type == CC_RELEASE)
			send_plain(party, CC_RELEASE_COMPLETE);
	} else if (party->party == PARTY_OFFERED) {
		take_answer(party, message->type);
	}
}

/* Each bearer has its own RFCIs. During a relocation, source and target both get a copy. */
void msc_hear(struct voice_port *port, const struct voice_frame *frame)
{
	struct subscriber *talker = container_of(port, struct session, voice)->talker;
	struct subscriber_domain *listener;

	if (!frame || !talker || !talker->other_party)
		return;
	listener = &talker->other_party->domains[DOMAIN_CS];
	if (listener->serving && listener->serving->has_bearer)
		voice_send(&listener->serving->voice, frame);
	if (listener->target && listener->target->has_bearer)
		voice_send(&listener->target->voice, frame);
}
