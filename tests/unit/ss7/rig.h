/* SCCP and M3UA in virtual time, between a recording host and a recording user. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "control/m3ua/links.h"
#include "control/m3ua/message.h"
#include "control/sccp/address.h"
#include "control/sccp/message.h"
#include "control/sccp/sccp.h"

#define OWN_CODE 189
#define MSC_CODE 185
#define SGSN_CODE 188
#define STRANGER_CODE 999
#define RIG_CONTEXT 7
#define RIG_LINKS 3
#define RIG_BACKLOG 256
#define USER 1
#define REMOTE 0x123456

/* cmocka's parameter, which these tests do without. */
#define STATE __attribute__((unused)) void **state_
#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, rig_set_up, rig_tear_down)
#define TIMER(name) rig.settings.tunables[TUNABLE_##name]
#define assert_counted(name, count) assert_int_equal(rig.runtime.counters[COUNTER_##name], count)

struct sent {
	size_t size;
	uint16_t stream;
	uint8_t data[SCCP_MESSAGE_MAX];
};

struct rig {
	struct settings settings;
	struct sccp_node_address msc_address;
	struct runtime runtime;
	struct sccp *sccp;
	struct m3ua *m3ua;
	struct sccp_peer *msc, *sgsn;
	struct rig_link {
		bool refuses;
		unsigned dials, closes;
		unsigned written, read;
		struct sent sent[RIG_BACKLOG];
	} links[RIG_LINKS];

	/* What the user does when it is called. */
	void (*on_incoming)(sccp_connection_id id);
	void (*on_data)(void);
	char events[1024];
	uint8_t received[MESSAGE_MAX];

	/* How feed_sccp() sends, and how what expect_sccp() returned was sent. */
	unsigned link;
	uint32_t origin;
	struct m3ua_data label;
};

extern struct rig rig;

/* One dialling link with a routing context, and no heartbeats. Change the settings, then start. */
int rig_set_up(void **state);
int rig_tear_down(void **state);
void rig_start(void);
/* The same with every link active and nothing left to expect. */
void rig_start_active(void);
void rig_use_links(unsigned count, enum link_role role);
void advance(uint64_t ms);
/* Octets that differ from their neighbours, always the same ones. */
struct bytes pattern(size_t size);

/* What the user has been told since the last call, as "msc:up data:1:20 ended:1:released". */
void expect_events(const char *events);

void link_up(unsigned link);
/* Goes through the handshake, in either role. */
void activate(unsigned link);
const char *link_state(unsigned link);
void feed(unsigned link, enum m3ua_type type);
void feed_with(unsigned link, enum m3ua_type type, enum m3ua_tag tag, uint32_t value);
/* Returns its parameters. */
struct bytes expect_m3ua(unsigned link, enum m3ua_type type);
uint32_t number_in(struct bytes parameters, enum m3ua_tag tag);
unsigned unread(unsigned link);
void expect_silence(void);
void forget_output(void);

void feed_payload(struct bytes payload);
/* A message that needs addresses and has none gets those of its origin and of the gateway. */
void feed_message(struct sccp_message message);
#define feed_sccp(...) feed_message((struct sccp_message){ __VA_ARGS__ })
struct sccp_message expect_sccp(enum sccp_type type);
struct bytes address_of(uint32_t point_code, const char *title, uint8_t ssn);

sccp_connection_id request(void);
void confirm(sccp_connection_id id);
sccp_connection_id established(void);
