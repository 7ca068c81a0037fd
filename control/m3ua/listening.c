/* The gateway as the server of a core node's ASP or IPSP (RFC 4666 4.3.4, 4.4). */
#include "control/base/text.h"
#include "control/m3ua/layer.h"

#define CONTEXT_SIZE 4

const struct routing_key *listening_key_for(const struct m3ua_link *link, uint32_t point_code)
{
	for (unsigned i = 0; i < link->session.key_count; i++) {
		if (link->session.keys[i].point_code == point_code)
			return &link->session.keys[i];
	}
	return NULL;
}

static struct routing_key *key_with_context(struct m3ua_link *link, uint32_t context)
{
	for (unsigned i = 0; i < link->session.key_count; i++) {
		if (link->session.keys[i].context == context)
			return &link->session.keys[i];
	}
	return NULL;
}

void listening_notify(struct m3ua_link *link, enum m3ua_status status)
{
	struct m3ua_writer writer = link_begin(link, M3UA_NTFY);

	m3ua_put_u32(&writer, M3UA_TAG_STATUS, status);
	if (!link->session.key_count)
		link_put_context(link, &writer);
	link_send(link, &writer);
}

/* No contexts means all. Returns whether the link has anything active afterwards. */
static bool set_keys_active(struct m3ua_link *link, struct bytes contexts, bool active)
{
	bool any = active;

	for (unsigned i = 0; i < link->session.key_count; i++) {
		struct routing_key *key = &link->session.keys[i];
		bool named = !contexts.size;

		for (size_t at = 0; at < contexts.size; at += CONTEXT_SIZE)
			named |= load_be32(contexts.data + at) == key->context;
		if (named)
			key->active = active;
		any |= key->active;
	}
	return any;
}

enum m3ua_error listening_up(struct m3ua_link *link, const struct m3ua_message *message)
{
	enum link_state before = link->state;

	(void)message;
	link_send_bare(link, M3UA_ASPUP_ACK);
	set_keys_active(link, NO_BYTES, false);
	link_set_state(link, LINK_INACTIVE);
	if (before == LINK_CONNECTED)
		listening_notify(link, M3UA_AS_INACTIVE);
	return before == LINK_ACTIVE ? M3UA_UNEXPECTED_MESSAGE : M3UA_OK;
}

enum m3ua_error listening_down(struct m3ua_link *link, const struct m3ua_message *message)
{
	(void)message;
	link_send_bare(link, M3UA_ASPDN_ACK);
	link->session.key_count = 0;
	routes_forget_link(link);
	link_set_state(link, LINK_CONNECTED);
	return M3UA_OK;
}

/* Unless told otherwise, a key's context is its point code: the same on every link. */
static uint32_t context_for(const struct m3ua_link *link, struct bytes key, uint32_t point_code)
{
	uint32_t context;

	if (m3ua_find_u32(key, M3UA_TAG_ROUTING_CONTEXT, &context) && context)
		return context;
	if (link->settings->has_routing_context && !link->session.key_count)
		return link->settings->routing_context;
	return point_code;
}

static enum m3ua_key_status add_key(struct m3ua_link *link, struct bytes key, uint32_t *context)
{
	struct link_session *session = &link->session;
	const struct routing_key *known;
	uint32_t point_code;

	if (!m3ua_find_u32(key, M3UA_TAG_DESTINATION, &point_code))
		return M3UA_KEY_INVALID_DESTINATION;
	if (!destination_of(link->m3ua, point_code)) {
		LINK_COMPLAIN(link, "refused a routing key for %s, which is no configured node",
			      point_code_text(point_code).text);
		return M3UA_KEY_INVALID_DESTINATION;
	}
	known = listening_key_for(link, point_code);
	if (known) {
		*context = known->context;
		return M3UA_KEY_ALREADY_REGISTERED;
	}
	if (session->key_count == MAX_LINK_KEYS)
		return M3UA_KEY_INSUFFICIENT_RESOURCES;
	*context = context_for(link, key, point_code);
	session->keys[session->key_count++] = (struct routing_key){ point_code, *context, false };
	link->m3ua->unsettled = true;
	return M3UA_KEY_OK;
}

enum m3ua_error listening_register(struct m3ua_link *link, const struct m3ua_message *message)
{
	struct m3ua_writer writer = link_begin(link, M3UA_REG_RSP);
	struct bytes parameters = message->parameters, key;
	uint16_t tag;

	while (m3ua_next_parameter(&parameters, &tag, &key)) {
		uint32_t key_id, context = 0;
		size_t result;

		if (tag != M3UA_TAG_ROUTING_KEY ||
		    !m3ua_find_u32(key, M3UA_TAG_LOCAL_KEY_ID, &key_id))
			continue;
		result = m3ua_open_group(&writer, M3UA_TAG_REGISTRATION_RESULT);
		m3ua_put_u32(&writer, M3UA_TAG_LOCAL_KEY_ID, key_id);
		m3ua_put_u32(&writer, M3UA_TAG_REGISTRATION_STATUS, add_key(link, key, &context));
		m3ua_put_u32(&writer, M3UA_TAG_ROUTING_CONTEXT, context);
		m3ua_close_group(&writer, result);
	}
	if (writer.size == M3UA_HEADER_SIZE)
		return M3UA_MISSING_PARAMETER;
	link_send(link, &writer);
	return M3UA_OK;
}

static enum m3ua_key_status remove_keys(struct m3ua_link *link, uint32_t context)
{
	enum m3ua_key_status status = M3UA_KEY_NOT_REGISTERED;
	struct routing_key *key;

	while ((key = key_with_context(link, context))) {
		if (key->active)
			return M3UA_KEY_STILL_ACTIVE;
		*key = link->session.keys[--link->session.key_count];
		link->m3ua->unsettled = true;
		status = M3UA_KEY_OK;
	}
	return status;
}

enum m3ua_error listening_deregister(struct m3ua_link *link, const struct m3ua_message *message)
{
	struct bytes contexts = m3ua_find(message->parameters, M3UA_TAG_ROUTING_CONTEXT);
	struct m3ua_writer writer = link_begin(link, M3UA_DEREG_RSP);

	if (contexts.size < CONTEXT_SIZE)
		return M3UA_MISSING_PARAMETER;
	for (size_t at = 0; at + CONTEXT_SIZE <= contexts.size; at += CONTEXT_SIZE) {
		uint32_t context = load_be32(contexts.data + at);
		size_t result = m3ua_open_group(&writer, M3UA_TAG_DEREGISTRATION_RESULT);

		m3ua_put_u32(&writer, M3UA_TAG_ROUTING_CONTEXT, context);
		m3ua_put_u32(&writer, M3UA_TAG_DEREGISTRATION_STATUS, remove_keys(link, context));
		m3ua_close_group(&writer, result);
	}
	link_send(link, &writer);
	return M3UA_OK;
}

/* With neither keys nor a configured context, the node's own choice stands. */
static bool accepts_context(struct m3ua_link *link, uint32_t context)
{
	if (link->session.key_count)
		return key_with_context(link, context) != NULL;
	return !link->settings->has_routing_context || context == link->settings->routing_context;
}

static enum m3ua_error acknowledge(struct m3ua_link *link, enum m3ua_type answer,
				   const struct m3ua_message *message, struct bytes *contexts)
{
	struct m3ua_writer writer = link_begin(link, answer);
	uint32_t mode;

	*contexts = m3ua_find(message->parameters, M3UA_TAG_ROUTING_CONTEXT);
	if (contexts->size % CONTEXT_SIZE)
		return M3UA_PARAMETER_FIELD_ERROR;
	for (size_t at = 0; at < contexts->size; at += CONTEXT_SIZE) {
		if (!accepts_context(link, load_be32(contexts->data + at)))
			return M3UA_INVALID_ROUTING_CONTEXT;
	}
	if (m3ua_find_u32(message->parameters, M3UA_TAG_TRAFFIC_MODE, &mode)) {
		if (mode != M3UA_OVERRIDE && mode != M3UA_LOADSHARE)
			return M3UA_UNSUPPORTED_TRAFFIC_MODE;
		m3ua_put_u32(&writer, M3UA_TAG_TRAFFIC_MODE, mode);
	}
	if (contexts->size)
		m3ua_put(&writer, M3UA_TAG_ROUTING_CONTEXT, *contexts);
	link_send(link, &writer);
	return M3UA_OK;
}

/* 4.3.4.3: in override mode an ASP takes its keys' traffic from the one that had it. */
static void displace_others(struct m3ua_link *link)
{
	for_each_link(other, link->m3ua) {
		bool displaced = false, any_left = false;

		for (unsigned i = 0; other != link && i < other->session.key_count; i++) {
			struct routing_key *key = &other->session.keys[i];
			const struct routing_key *rival = listening_key_for(link, key->point_code);

			if (key->active && rival && rival->active) {
				key->active = false;
				displaced = true;
			}
			any_left |= key->active;
		}
		if (displaced)
			listening_notify(other, M3UA_ALTERNATE_ASP_ACTIVE);
		if (displaced && !any_left)
			link_set_state(other, LINK_INACTIVE);
	}
}

enum m3ua_error listening_active(struct m3ua_link *link, const struct m3ua_message *message)
{
	struct bytes contexts;
	enum m3ua_error error = acknowledge(link, M3UA_ASPAC_ACK, message, &contexts);
	uint32_t mode;

	if (error != M3UA_OK)
		return error;
	if (contexts.size) {
		link->session.has_context = true;
		link->session.context = load_be32(contexts.data);
	}
	set_keys_active(link, contexts, true);
	if (m3ua_find_u32(message->parameters, M3UA_TAG_TRAFFIC_MODE, &mode) &&
	    mode == M3UA_OVERRIDE)
		displace_others(link);
	if (link->state != LINK_ACTIVE) {
		routes_assume_link(link);
		listening_notify(link, M3UA_AS_ACTIVE);
	}
	link_set_state(link, LINK_ACTIVE);
	return M3UA_OK;
}

enum m3ua_error listening_inactive(struct m3ua_link *link, const struct m3ua_message *message)
{
	struct bytes contexts;
	enum m3ua_error error = acknowledge(link, M3UA_ASPIA_ACK, message, &contexts);

	if (error == M3UA_OK)
		link_set_state(link, set_keys_active(link, contexts, false) ? LINK_ACTIVE
									    : LINK_INACTIVE);
	return error;
}
