/* What hnbgw-sim reads: its options, captures, and the messages of a gateway and of a real core. */
#include <getopt.h>
#include <setjmp.h>

#include "sim/base/options.h"
#include "sim/codec/message.h"
#include "sim/media/amr.h"
#include "sim/nas/sms.h"
#include "sim/peers/diameter.h"
#include "sim/replay/script.h"
#include "tests/fuzz/input.h"
#include "tests/fuzz/targets.h"

#define SESSION_ID 263

static jmp_buf before_help;

/* The help ends in exit(). */
static void leave_help(void)
{
	longjmp(before_help, 1);
}

static void read_options(int count, char **words)
{
	struct options options;
	struct error error;

	optind = 0;
	if (!setjmp(before_help))
		options_parse(&options, count, words, leave_help, &error);
}

static void read_nas(struct bytes input)
{
	struct nas_reader reader = nas_open(input), again = reader;
	char digits[NAS_DIGITS_SIZE];
	struct sms sms;

	nas_read_identity(nas_take_lv(&reader));
	nas_read_number(nas_find(&reader, IEI_CALLED_NUMBER), digits);
	sms_read(&again, &sms);
}

void fuzz_simulator(struct bytes input)
{
	struct rfci_set formats = { 0 };
	struct script script;
	struct error error;
	bool more_follow;

	give_words(input, read_options);
	script_read(&script, file_of(input), &error);
	script_free(&script);
	for (enum message_protocol protocol = SPEAKS_HNBAP; protocol <= SPEAKS_RANAP; protocol++) {
		struct message message = { 0 };

		if (message_read(protocol, input, &message))
			touch(message.payload);
	}
	read_nas(input);
	rfci_set_read(&formats, input, &more_follow);
	touch(diameter_find(bytes_of(input.data, diameter_size(input)), SESSION_ID));
}
