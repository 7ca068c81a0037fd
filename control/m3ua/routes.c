/*
 * Which links lead to which point code. A dialled link leads everywhere until its peer says
 * otherwise. A listening link leads to the nodes that registered a key on it or, without keys, to
 * those heard on it; until then, any node may be behind it.
 */
#include "control/base/text.h"
#include "control/m3ua/layer.h"

/* A link's rank is the sum of its drawbacks, and the links with the lowest share the traffic. */
enum drawback {
	INDIRECT = 1,
	RESTRICTED = 2,
	STANDBY = 4,
	GUESSED = 8,
	UNUSABLE = 16,
};

struct m3ua_destination *m3ua_add_destination(struct m3ua *m3ua, uint32_t point_code)
{
	struct m3ua_destination *destination = destination_of(m3ua, point_code);

	if (destination || point_code > POINT_CODE_MAX ||
	    m3ua->destination_count == MAX_DESTINATIONS)
		return destination;
	destination = &m3ua->destinations[m3ua->destination_count++];
	destination->m3ua = m3ua;
	destination->point_code = point_code;
	m3ua->destination_numbers[point_code] = m3ua->destination_count;
	return destination;
}

void routes_forget_link(struct m3ua_link *link)
{
	link->session.heard = false;
	for_each_destination(destination, link->m3ua) {
		destination->heard_on &= ~link->bit;
		destination->possible &= ~link->bit;
		destination->prohibited &= ~link->bit;
		destination->restricted &= ~link->bit;
	}
}

void routes_assume_link(struct m3ua_link *link)
{
	routes_forget_link(link);
	for_each_destination(destination, link->m3ua)
		destination->possible |= link->bit;
}

/* Traffic from a node is also the best proof that it is available again. */
void routes_learn(struct m3ua_destination *destination, struct m3ua_link *link)
{
	link_set spoken_for = 0;

	destination->heard_on |= link->bit;
	destination->prohibited &= ~link->bit;
	link->session.heard = true;
	for_each_link(other, link->m3ua)
		spoken_for |= other->session.heard ? other->bit : 0;
	/* A node that has been found is not behind a link that only others use. */
	for_each_destination(found, link->m3ua) {
		if (found->heard_on)
			found->possible &= ~spoken_for;
	}
	routes_settle(link->m3ua);
	destination->answered = true;
}

static unsigned rank(const struct m3ua_destination *destination, const struct m3ua_link *link)
{
	unsigned drawbacks = (link->settings->standby ? STANDBY : 0) +
			     (destination->restricted & link->bit ? RESTRICTED : 0);
	const struct routing_key *key;

	if (link->state != LINK_ACTIVE || link->session.dying ||
	    destination->prohibited & link->bit)
		return UNUSABLE;
	if (link_dials(link))
		return drawbacks + INDIRECT;
	if (link->session.key_count) {
		key = listening_key_for(link, destination->point_code);
		return key && key->active ? drawbacks : UNUSABLE;
	}
	if (destination->heard_on & link->bit)
		return drawbacks;
	return destination->possible & link->bit ? drawbacks + GUESSED : UNUSABLE;
}

static unsigned best_links(const struct m3ua_destination *destination, link_set *links)
{
	unsigned best = UNUSABLE;

	*links = 0;
	for_each_link(link, destination->m3ua) {
		unsigned its_rank = rank(destination, link);

		if (its_rank < best) {
			best = its_rank;
			*links = 0;
		}
		if (its_rank == best && best != UNUSABLE)
			*links |= link->bit;
	}
	return best;
}

static struct m3ua_link *least_loaded(struct m3ua *m3ua, link_set links, const unsigned *loads)
{
	struct m3ua_link *least = NULL;

	for_each_link(link, m3ua) {
		if (links & link->bit && (!least || loads[link->index] < loads[least->index]))
			least = link;
	}
	return least;
}

/* Moves as few SLS values as it can, since a move may let a message overtake another. */
static void share_load(struct m3ua_destination *destination, link_set links)
{
	unsigned share = links ? SLS_COUNT / __builtin_popcount(links) : 0;
	struct m3ua_link **chosen = destination->link_for_sls;
	unsigned loads[MAX_LINKS] = { 0 };

	destination->in_use = links;
	for (unsigned sls = 0; sls < SLS_COUNT; sls++) {
		if (chosen[sls] && links & chosen[sls]->bit && loads[chosen[sls]->index] < share)
			loads[chosen[sls]->index]++;
		else
			chosen[sls] = NULL;
	}
	for (unsigned sls = 0; sls < SLS_COUNT; sls++) {
		if (chosen[sls])
			continue;
		chosen[sls] = least_loaded(destination->m3ua, links, loads);
		if (chosen[sls])
			loads[chosen[sls]->index]++;
	}
}

static void announce(struct m3ua_destination *destination, bool resumed)
{
	const struct m3ua_user *user = &destination->m3ua->user;

	timer_stop(&destination->recovery_timer);
	transfer_flush(destination);
	if (destination->resumed == resumed)
		return;
	LOG(destination->m3ua->runtime, DEBUG, M3UA, "point code %s is %s",
	    point_code_text(destination->point_code).text, resumed ? "available" : "unavailable");
	destination->resumed = resumed;
	destination->answered = false;
	user->news(user->context, destination->point_code, resumed ? M3UA_RESUME : M3UA_PAUSE);
}

static void recovery_failed(struct runtime *runtime, struct timer *timer)
{
	(void)runtime;
	announce(container_of(timer, struct m3ua_destination, recovery_timer), false);
}

void routes_avoid(struct m3ua_destination *destination, struct m3ua_link *link)
{
	struct runtime *runtime = destination->m3ua->runtime;
	link_set links;

	link->session.dying = true;
	best_links(destination, &links);
	share_load(destination, links);
	if (!links)
		timer_start(runtime, &destination->recovery_timer, TUNABLE(runtime, M3UA_RECOVERY),
			    recovery_failed);
}

static bool may_take_over(const struct m3ua_destination *destination, const struct m3ua_link *link)
{
	if (destination->prohibited & link->bit)
		return false;
	if (link_dials(link))
		return link->state == LINK_ACTIVATING || link->state == LINK_DEACTIVATING;
	if (link->session.key_count)
		return listening_key_for(link, destination->point_code) != NULL;
	return link->state == LINK_INACTIVE;
}

/* AS-PENDING (4.3.2): traffic is held for T(r) if there is a link that may yet take it. */
static bool await_takeover(struct m3ua_destination *destination)
{
	struct runtime *runtime = destination->m3ua->runtime;
	bool begins = !timer_is_running(&destination->recovery_timer), hopeful = false;

	for_each_link(link, destination->m3ua) {
		if (!may_take_over(destination, link))
			continue;
		hopeful = true;
		if (begins && !link_dials(link))
			listening_notify(link, M3UA_AS_PENDING);
	}
	if (hopeful && begins)
		timer_start(runtime, &destination->recovery_timer, TUNABLE(runtime, M3UA_RECOVERY),
			    recovery_failed);
	return hopeful;
}

static void update_route(struct m3ua_destination *destination)
{
	link_set links;
	unsigned best = best_links(destination, &links);

	/* Whatever was sent on a mere guess may have gone astray: let the user start afresh. */
	if (destination->guessing && !destination->answered && links & ~destination->in_use)
		announce(destination, false);
	destination->guessing = links && best & GUESSED;
	if (links != destination->in_use)
		share_load(destination, links);
	if (links || !destination->resumed || !await_takeover(destination))
		announce(destination, links != 0);
}

static bool standby_needed(struct m3ua *m3ua)
{
	link_set links;

	for_each_destination(destination, m3ua) {
		if (best_links(destination, &links) >= STANDBY)
			return true;
	}
	return false;
}

void routes_settle(struct m3ua *m3ua)
{
	bool needed = standby_needed(m3ua);

	for_each_link(link, m3ua) {
		if (link_dials(link))
			dialling_review(link, needed);
	}
	m3ua->unsettled = false;
	for_each_destination(destination, m3ua)
		update_route(destination);
}
