/* S15, as freeDiameter hands it over. In the input, a name that is ours starts with '@'. */
#include "host/diameter/avps.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/targets.h"

static void ignore_line(int level, const char *format, va_list arguments)
{
	(void)level, (void)format, (void)arguments;
}

static void ignore_event(const struct diameter_event *event)
{
	(void)event;
}

static void start(void)
{
	static const char settings[] = "Identity = \"hnbgw.example.org\"; Realm = \"example.org\"; "
				       "Port = 0; SecPort = 0; No_SCTP; AppServThreads = 1;\n";
	static const struct diameter_config config = { .own.identity = "hnbgw.example.org",
						       .pcrf.realm = "example.net" };

	require(fd_log_handler_register(ignore_line) == 0 && fd_core_initialize() == 0 &&
			fd_core_parseconf(file_of(bytes_of(settings, strlen(settings)))) == 0 &&
			s15_define(&config, &(struct disp_when){ 0 }),
		"freeDiameter starts");
}

/* The gateway's names begin with the time, which no input can know. */
static void fill_in_names(msg_or_avp *parent, enum avp_kind kind, struct bytes prefix)
{
	for (struct avp *avp = avp_find(parent, kind); avp; avp = avp_find_next(avp)) {
		struct bytes name = avp_octets(avp);
		uint8_t text[2 * DIAMETER_NAME_SIZE];

		if (!name.size || name.data[0] != '@' || prefix.size + name.size > sizeof(text))
			continue;
		memcpy(mempcpy(text, prefix.data, prefix.size), name.data + 1, name.size - 1);
		fd_msg_avp_setvalue(
			avp, &(union avp_value){ .os = { text, prefix.size + name.size - 1 } });
	}
}

static void read_reauthorisation(struct msg **message, struct msg *own)
{
	struct bytes prefix = avp_octets(avp_find(own, AVP_SESSION_ID));

	prefix.size--; /* the session's number */
	fill_in_names(*message, AVP_SESSION_ID, prefix);
	fill_in_names(avp_find(*message, AVP_RESOURCE_REPORT), AVP_QOS_REQUEST_ID, prefix);
	s15_read_reauthorisation(*message, ignore_event);
	s15_answer_reauthorisation(message, true);
}

static void read_message(struct msg **message)
{
	struct msg *own =
		s15_build_request(&(struct pcrf_request){ PCRF_CLOSE_SESSION, .session = 1 });
	struct msg_hdr *header;

	fd_msg_hdr(*message, &header);
	if (header->msg_flags & CMD_FLAG_REQUEST) {
		read_reauthorisation(message, own);
		fd_msg_free(own);
	} else {
		fd_msg_answ_associate(*message, own);
		s15_read_answer(*message, ignore_event);
	}
}

void fuzz_diameter(struct bytes input)
{
	static bool has_started;
	struct fd_pei fault = { 0 };
	struct msg *message = NULL;

	if (!has_started)
		start();
	has_started = true;
	/* The library takes from the stream as much as the header says. */
	if (input.size < sizeof(uint32_t) || load_be24(input.data + 1) > input.size)
		return;
	input.size = load_be24(input.data + 1);

	uint8_t *buffer = copy_of(input);

	if (fd_msg_parse_buffer(&buffer, input.size, &message) != 0) {
		free(buffer);
		return;
	}
	avps_drop_false_session_ids(message);
	if (fd_msg_parse_rules(message, fd_g_config->cnf_dict, &fault) == 0)
		read_message(&message);
	if (fault.pei_avp_free)
		fd_msg_free(fault.pei_avp);
	fd_msg_free(message);
}
