/* Reservations follow the CS bearers, and decide whether a RAB assignment goes on. */
#include "control/bearer/bearer.h"
#include "control/ranap/build.h"
#include "control/s15/session.h"
#include "control/state.h"

#define LOWEST_PRIORITY 15

enum qci {
	QCI_SPEECH = 1,
	QCI_CONVERSATIONAL = 2,
	QCI_STREAMING = 4,
	QCI_INTERACTIVE = 8,
	QCI_BACKGROUND = 9,
};

static enum qci qci_of(const struct rab_qos *rab)
{
	switch (rab->traffic_class) {
	case TRAFFIC_CONVERSATIONAL:
		return rab->is_speech ? QCI_SPEECH : QCI_CONVERSATIONAL;
	case TRAFFIC_STREAMING:
		return QCI_STREAMING;
	case TRAFFIC_INTERACTIVE:
		return QCI_INTERACTIVE;
	default:
		return QCI_BACKGROUND;
	}
}

static struct policy_qos qos_of(const struct rab_item *item)
{
	struct per_reader in = item->at[RAB_PARAMETERS];
	struct rab_qos rab = copy_rab_parameters((struct per_copy){ &in, NULL });

	return (struct policy_qos){
		.max_downlink = rab.maximum.downlink,
		.max_uplink = rab.maximum.uplink,
		.guaranteed_downlink = rab.guaranteed.downlink,
		.guaranteed_uplink = rab.guaranteed.uplink,
		.qci = qci_of(&rab),
		.priority = rab.priority ? rab.priority : LOWEST_PRIORITY, /* 0 is spare */
		.may_pre_empt = rab.may_pre_empt,
		.may_be_pre_empted = rab.may_be_pre_empted,
	};
}

static void changed(struct gateway *gateway, const struct reservation *reservation)
{
	if (reservation->session)
		session_changed(gateway, reservation->session);
}

/* Also at a cell without a session, since the call may move to one that has. */
static struct reservation *reserve(struct gateway *gateway, struct bearer *bearer)
{
	uint32_t id;
	struct reservation *reservation = pool_take(&gateway->policy.reservations, &id);

	bearer->reservation = reservation;
	if (!reservation)
		return NULL;
	reservation->id = id;
	reservation->bearer = bearer;
	reservation->session = bearer->connection->ue->cell->iu.policy;
	if (reservation->session)
		list_add(&reservation->session->reservations, &reservation->in_session);
	return reservation;
}

static void want(struct gateway *gateway, struct reservation *reservation, struct policy_qos qos)
{
	reservation->wanted = qos;
	reservation->is_due = !reservation->is_granted || !qos_equal(&qos, &reservation->granted);
	if (reservation->session && reservation->session->state == SESSION_REFUSED)
		reservation->session->state = SESSION_NEW;
	changed(gateway, reservation);
}

void reservation_grant(struct policy *policy, struct reservation *reservation,
		       const struct policy_qos *qos)
{
	policy->granted_reservations += !reservation->is_granted;
	reservation->is_granted = true;
	reservation->granted = *qos;
	reservation->is_due = !qos_equal(&reservation->wanted, qos);
}

void reservation_forget(struct policy *policy, struct reservation *reservation)
{
	policy->granted_reservations -= reservation->is_granted;
	reservation->is_known = reservation->is_granted = false;
	if (reservation->bearer)
		return;
	list_remove(&reservation->in_session);
	pool_give_back(&policy->reservations, reservation->id);
}

void policy_bearer_requested(struct gateway *gateway, struct bearer *bearer,
			     const struct rab_item *item)
{
	if (gateway->runtime.settings->broadband_policy.enabled &&
	    bearer->connection->domain == DOMAIN_CS && rab_has(item, RAB_PARAMETERS) &&
	    (bearer->reservation || reserve(gateway, bearer)))
		want(gateway, bearer->reservation, qos_of(item));
}

void policy_bearer_concluded(struct gateway *gateway, struct bearer *bearer, bool succeeded)
{
	struct reservation *reservation = bearer->reservation;

	if (reservation && succeeded)
		reservation->settled = reservation->wanted;
	else if (reservation && reservation->settled.qci)
		want(gateway, reservation, reservation->settled);
}

void policy_bearer_arrives(struct gateway *gateway, struct bearer *bearer,
			   const struct rab_item *item)
{
	policy_bearer_requested(gateway, bearer, item);
	policy_bearer_concluded(gateway, bearer, true);
}

void policy_bearer_closed(struct gateway *gateway, struct bearer *bearer)
{
	struct reservation *reservation = bearer->reservation;

	if (!reservation)
		return;
	bearer->reservation = NULL;
	reservation->bearer = NULL;
	timer_stop(&reservation->hold);
	if (reservation->is_known)
		changed(gateway, reservation);
	else
		reservation_forget(&gateway->policy, reservation);
}

static void reserve_like(struct gateway *gateway, struct bearer *bearer,
			 const struct reservation *model)
{
	if (!reserve(gateway, bearer))
		return;
	bearer->reservation->settled = model->settled;
	want(gateway, bearer->reservation, model->wanted);
}

void policy_bearer_succeeds(struct gateway *gateway, struct bearer *bearer,
			    const struct bearer *before)
{
	if (before->reservation && !bearer->reservation)
		reserve_like(gateway, bearer, before->reservation);
}

void policy_ue_moved(struct gateway *gateway, const struct ue *ue)
{
	struct connection *connection = ue->iu.connections[DOMAIN_CS];

	if (!connection)
		return;
	for_each_bearer(bearer, connection) {
		if (!bearer->reservation)
			continue;

		struct reservation old = *bearer->reservation;

		reservation_decide(gateway, bearer->reservation, PCRF_GRANTED);
		policy_bearer_closed(gateway, bearer);
		reserve_like(gateway, bearer, &old);
	}
}

static bool is_emergency(const struct connection *connection)
{
	return ue_is_emergency(connection->ue);
}

static void judge(struct gateway *gateway, struct reservation *reservation, enum pcrf_result result)
{
	struct runtime *runtime = &gateway->runtime;

	if (result == PCRF_UNAVAILABLE) {
		COUNT(runtime, S15_BEARERS_UNDECIDED);
		reservation->fails_request =
			runtime->settings->broadband_policy.when_unavailable == POLICY_REFUSE;
	} else {
		reservation->fails_request = result != PCRF_GRANTED;
	}
	if (reservation->fails_request)
		LOG(runtime, INFO, S15, "%s: RAB %u fails: %s",
		    connection_name(reservation->bearer->connection).text,
		    reservation->bearer->rab_id,
		    result == PCRF_UNAVAILABLE ? "the PCRF is unavailable" : "the PCRF refuses it");
}

static void end_hold(struct gateway *gateway, struct reservation *reservation,
		     enum pcrf_result result)
{
	timer_stop(&reservation->hold);
	judge(gateway, reservation, result);
	connection_wait(gateway, reservation->bearer->connection);
}

void reservation_decide(struct gateway *gateway, struct reservation *reservation,
			enum pcrf_result result)
{
	if (timer_is_running(&reservation->hold))
		end_hold(gateway, reservation, result);
}

static void held_too_long(struct runtime *runtime, struct timer *timer)
{
	end_hold(gateway_of(runtime), container_of(timer, struct reservation, hold),
		 PCRF_UNAVAILABLE);
}

void policy_hold_request(struct gateway *gateway, struct connection *connection)
{
	struct runtime *runtime = &gateway->runtime;

	for_each_bearer(bearer, connection) {
		struct reservation *reservation = bearer->reservation;

		if (!reservation || !reservation->session || !reservation->is_due ||
		    !bearer->requests || is_emergency(connection))
			continue;
		if (!gateway->policy.pcrf_is_up) {
			judge(gateway, reservation, PCRF_UNAVAILABLE);
			continue;
		}
		timer_start(runtime, &reservation->hold, TUNABLE(runtime, POLICY_ANSWER),
			    held_too_long);
		changed(gateway, reservation);
	}
}

bool policy_is_holding(const struct connection *connection)
{
	for_each_bearer(bearer, connection) {
		if (bearer->reservation && timer_is_running(&bearer->reservation->hold))
			return true;
	}
	return false;
}

bool policy_take_verdict(struct connection *connection)
{
	bool fails = false;

	for_each_bearer(bearer, connection) {
		if (!bearer->reservation)
			continue;
		fails |= bearer->reservation->fails_request;
		bearer->reservation->fails_request = false;
		timer_stop(&bearer->reservation->hold);
	}
	return !fails;
}

void gateway_pcrf_release(struct gateway *gateway, policy_session_name name, uint32_t id)
{
	const struct policy_session *session = session_find(&gateway->policy, name);
	struct reservation *reservation = pool_find(&gateway->policy.reservations, id);
	uint8_t buffer[RANAP_SHORT_MAX];

	if (!session || !reservation || reservation->session != session || !reservation->is_known)
		return;

	const struct bearer *bearer = reservation->bearer;

	COUNT(&gateway->runtime, S15_BEARERS_RELEASED);
	reservation->is_due = false;
	reservation_decide(gateway, reservation, PCRF_REFUSED);
	reservation_forget(&gateway->policy, reservation);
	/* One that the cell has not heard of ends with its assignment. */
	if (!bearer || !bearer->announced || !bearer->connection->known_to_core ||
	    is_emergency(bearer->connection))
		return;
	LOG(&gateway->runtime, INFO, S15, "%s: the PCRF has released RAB %u",
	    connection_name(bearer->connection).text, bearer->rab_id);
	connection_send(
		gateway, bearer->connection, TO_CORE,
		ranap_build_rab_release_request(buffer, bearer->rab_id, RANAP_CAUSE_UTRAN_REASON));
}
