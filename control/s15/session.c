#include "control/s15/session.h"

#include "control/base/text.h"
#include "control/inspect.h"
#include "control/state.h"

/* Requests out at once that no call waits for, as when every cell's session opens. */
#define ROUTINE_WINDOW 64

bool policy_init(struct gateway *gateway)
{
	const struct runtime *runtime = &gateway->runtime;

	/* Half of the sessions are those that have ended, and wait to be closed. */
	return !runtime->settings->broadband_policy.enabled ||
	       (pool_init(&gateway->policy.sessions, sizeof(struct policy_session),
			  2 * TUNABLE(runtime, MAX_CELLS), 32) &&
		pool_init(&gateway->policy.reservations, sizeof(struct reservation),
			  TUNABLE(runtime, MAX_CONNECTIONS), 32));
}

void policy_free(struct policy *policy)
{
	pool_free(&policy->sessions);
	pool_free(&policy->reservations);
}

struct policy_session *session_find(const struct policy *policy, policy_session_name name)
{
	struct policy_session *session = pool_find(&policy->sessions, (uint32_t)name);

	return session && session->name == name ? session : NULL;
}

static void enter(struct policy *policy, struct policy_session *session, enum session_state state)
{
	policy->open_sessions += (state == SESSION_OPEN) - (session->state == SESSION_OPEN);
	session->state = state;
	if (state != SESSION_NEW && state != SESSION_REFUSED)
		return;
	session->name = (uint64_t)++policy->last_incarnation << 32 | (uint32_t)session->name;
	session->next_number = 0;
}

static void leave_line(struct policy_session *session)
{
	if (session->line)
		line_leave(session->line, &session->in_line);
	session->line = NULL;
}

static void session_free(struct policy *policy, struct policy_session *session)
{
	enter(policy, session, SESSION_NEW);
	leave_line(session);
	timer_stop(&session->timer);
	policy->outstanding -= session->is_asking;
	policy->ended_sessions--;
	pool_give_back(&policy->sessions, (uint32_t)session->name);
}

static bool holds_a_call(const struct policy_session *session)
{
	for_each_reservation(reservation, session) {
		if (timer_is_running(&reservation->hold))
			return true;
	}
	return false;
}

void session_changed(struct gateway *gateway, struct policy_session *session)
{
	struct policy *policy = &gateway->policy;
	struct line *line = holds_a_call(session) ? &policy->urgent : &policy->routine;

	if (session->is_asking || session->line == line)
		return;
	timer_stop(&session->timer);
	leave_line(session);
	session->line = line;
	line_join(line, &session->in_line);
}

void policy_add_cell(struct gateway *gateway, struct cell *cell)
{
	uint32_t id;

	if (!gateway->runtime.settings->broadband_policy.enabled ||
	    !ip_is_set(&cell->tunnel.address))
		return;

	struct policy_session *session = pool_take(&gateway->policy.sessions, &id);

	session->name = id;
	session->tunnel = cell->tunnel;
	cell->iu.policy = session;
	enter(&gateway->policy, session, SESSION_NEW);
	session_changed(gateway, session);
}

static bool may_be_open(const struct policy_session *session)
{
	return session->state == SESSION_UNSURE || session->state == SESSION_OPEN;
}

void policy_remove_cell(struct gateway *gateway, struct cell *cell)
{
	struct policy *policy = &gateway->policy;
	struct policy_session *session = cell->iu.policy;

	if (!session)
		return;
	for_each_reservation(reservation, session) {
		list_remove(&reservation->in_session);
		reservation->session = NULL;
		reservation_forget(policy, reservation);
	}
	session->has_ended = true;
	if (++policy->ended_sessions > policy->sessions.capacity / 2 || !may_be_open(session))
		session_free(policy, session);
	else
		session_changed(gateway, session);
}

/* A deletion may make room on the line, so it goes first. Then comes a call that waits. */
static struct reservation *most_pressing(const struct policy_session *session)
{
	struct reservation *best = NULL;

	for_each_reservation(reservation, session) {
		if (!reservation->bearer)
			return reservation;
		if (reservation->is_due && (!best || timer_is_running(&reservation->hold)))
			best = reservation;
	}
	return best;
}

static bool choose_update(const struct policy_session *session, struct pcrf_request *request)
{
	struct reservation *reservation = most_pressing(session);

	if (!reservation)
		return false;
	if (!reservation->bearer)
		request->operation = PCRF_DELETE_BEARER;
	else
		request->operation = reservation->is_granted ? PCRF_MODIFY_BEARER : PCRF_ADD_BEARER;
	request->bearer = reservation->id;
	request->qos = reservation->wanted;
	reservation->is_known = true;
	return true;
}

static timer_handler give_up;

static void ask(struct gateway *gateway, struct policy_session *session)
{
	struct runtime *runtime = &gateway->runtime;
	struct pcrf_request request = { .session = session->name, .tunnel = session->tunnel };

	leave_line(session);
	if (session->has_ended) {
		request.operation = PCRF_CLOSE_SESSION;
	} else if (session->state == SESSION_NEW || session->state == SESSION_UNSURE) {
		request.operation = PCRF_OPEN_SESSION;
		session->next_number = 0;
		enter(&gateway->policy, session, SESSION_UNSURE);
	} else if (session->state == SESSION_REFUSED || !choose_update(session, &request)) {
		return;
	}
	request.number = session->next_number++;
	session->asked = request;
	session->is_asking = true;
	gateway->policy.outstanding++;
	COUNT(runtime, S15_REQUESTS);
	timer_start(runtime, &session->timer, TUNABLE(runtime, POLICY_ANSWER), give_up);
	runtime->host.ask_pcrf(runtime->host.context, &request);
}

bool policy_has_work(const struct policy *policy)
{
	return policy->pcrf_is_up &&
	       (policy->urgent.order.count ||
		(policy->routine.order.count && policy->outstanding < ROUTINE_WINDOW));
}

void policy_work(struct gateway *gateway)
{
	struct policy *policy = &gateway->policy;

	for (unsigned i = 0; i < ROUTINE_WINDOW && policy_has_work(policy); i++)
		ask(gateway,
		    line_first(policy->urgent.order.count ? &policy->urgent : &policy->routine,
			       struct policy_session, in_line));
}

/* Each takes the answer to session->asked. False leaves the session alone for a while. */
typedef bool answer_handler(struct gateway *gateway, struct policy_session *session);

static void decide_all(struct gateway *gateway, struct policy_session *session)
{
	for_each_reservation(reservation, session)
		reservation_decide(gateway, reservation, PCRF_UNAVAILABLE);
}

static bool unavailable(struct gateway *gateway, struct policy_session *session)
{
	COUNT(&gateway->runtime, S15_UNANSWERED);
	decide_all(gateway, session);
	return false;
}

static bool opened(struct gateway *gateway, struct policy_session *session)
{
	COUNT(&gateway->runtime, S15_SESSIONS_OPENED);
	enter(&gateway->policy, session, SESSION_OPEN);
	return true;
}

static bool not_opened(struct gateway *gateway, struct policy_session *session)
{
	COUNT(&gateway->runtime, S15_SESSIONS_REFUSED);
	LOG(&gateway->runtime, WARNING, S15, "the PCRF refuses a session for the tunnel from %s",
	    ip_text(&session->tunnel.address).text);
	enter(&gateway->policy, session, SESSION_REFUSED);
	decide_all(gateway, session);
	return true;
}

static bool closed(struct gateway *gateway, struct policy_session *session)
{
	enter(&gateway->policy, session, SESSION_NEW);
	return true;
}

static bool closed_unheard(struct gateway *gateway, struct policy_session *session)
{
	unavailable(gateway, session);
	return closed(gateway, session);
}

/* The PCRF has restarted. A new session takes over what the old one held. */
static bool lost(struct gateway *gateway, struct policy_session *session)
{
	bool is_lost_again = session->was_lost;

	COUNT(&gateway->runtime, S15_SESSIONS_LOST);
	session->was_lost = true;
	enter(&gateway->policy, session, SESSION_NEW);
	for_each_reservation(reservation, session) {
		reservation->is_due |= reservation->is_granted;
		reservation_forget(&gateway->policy, reservation);
	}
	if (is_lost_again)
		decide_all(gateway, session);
	return !is_lost_again;
}

/* NULL if it has gone meanwhile. */
static struct reservation *take_updated(struct gateway *gateway, struct policy_session *session)
{
	struct reservation *reservation =
		pool_find(&gateway->policy.reservations, session->asked.bearer);

	session->was_lost = false;
	return reservation && reservation->session == session ? reservation : NULL;
}

static bool granted(struct gateway *gateway, struct policy_session *session)
{
	struct reservation *reservation = take_updated(gateway, session);

	COUNT(&gateway->runtime, S15_BEARERS_GRANTED);
	/* One that the PCRF no longer knows was released by a request that overtook this answer. */
	if (reservation && reservation->is_known) {
		reservation_grant(&gateway->policy, reservation, &session->asked.qos);
		if (!reservation->is_due)
			reservation_decide(gateway, reservation, PCRF_GRANTED);
	}
	return true;
}

static bool refused(struct gateway *gateway, struct policy_session *session)
{
	struct reservation *reservation = take_updated(gateway, session);

	COUNT(&gateway->runtime, S15_BEARERS_REFUSED);
	if (!reservation)
		return true;
	if (qos_equal(&reservation->wanted, &session->asked.qos)) {
		reservation->is_due = false;
		reservation_decide(gateway, reservation, PCRF_REFUSED);
	}
	if (!reservation->is_granted)
		reservation_forget(&gateway->policy, reservation);
	return true;
}

static bool deleted(struct gateway *gateway, struct policy_session *session)
{
	struct reservation *reservation = take_updated(gateway, session);

	if (reservation)
		reservation_forget(&gateway->policy, reservation);
	return true;
}

/* clang-format off */
static answer_handler *const handlers[PCRF_OPERATION_COUNT][PCRF_RESULT_COUNT] = {
	/*                       granted  refused     unknown     unavailable */
	[PCRF_OPEN_SESSION] =  { opened,  not_opened, not_opened, unavailable },
	[PCRF_CLOSE_SESSION] = { closed,  closed,     closed,     closed_unheard },
	[PCRF_ADD_BEARER] =    { granted, refused,    lost,       unavailable },
	[PCRF_MODIFY_BEARER] = { granted, refused,    lost,       unavailable },
	[PCRF_DELETE_BEARER] = { deleted, deleted,    lost,       unavailable },
};
/* clang-format on */

static void wake(struct runtime *runtime, struct timer *timer)
{
	session_changed(gateway_of(runtime), container_of(timer, struct policy_session, timer));
}

static void take_answer(struct gateway *gateway, struct policy_session *session,
			enum pcrf_result result)
{
	struct runtime *runtime = &gateway->runtime;
	bool goes_on = handlers[session->asked.operation][result](gateway, session);

	session->is_asking = false;
	gateway->policy.outstanding--;
	if (session->has_ended && !may_be_open(session))
		session_free(&gateway->policy, session);
	else if (goes_on)
		session_changed(gateway, session);
	else
		timer_start(runtime, &session->timer, TUNABLE(runtime, POLICY_RETRY), wake);
}

static void give_up(struct runtime *runtime, struct timer *timer)
{
	take_answer(gateway_of(runtime), container_of(timer, struct policy_session, timer),
		    PCRF_UNAVAILABLE);
}

void gateway_pcrf_answer(struct gateway *gateway, policy_session_name name, uint32_t number,
			 enum pcrf_result result)
{
	struct policy_session *session = session_find(&gateway->policy, name);

	if (session && session->is_asking && session->asked.number == number)
		take_answer(gateway, session, result);
}

void gateway_pcrf_reachable(struct gateway *gateway, bool is_up)
{
	gateway->policy.pcrf_is_up = is_up;
}

bool gateway_pcrf_has_session(const struct gateway *gateway, policy_session_name name)
{
	return session_find(&gateway->policy, name);
}

void inspect_policy(const struct gateway *gateway, struct policy_view *view)
{
	const struct policy *policy = &gateway->policy;

	*view = (struct policy_view){
		.pcrf_is_up = policy->pcrf_is_up,
		.cells = policy->sessions.live - policy->ended_sessions,
		.sessions = policy->open_sessions,
		.bearers = policy->granted_reservations,
		.requests = policy->outstanding,
	};
}
