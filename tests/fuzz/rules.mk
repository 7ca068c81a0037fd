#   make fuzz TARGET=hnbap [FUZZ_SECONDS=600]  libFuzzer, under ASan and UBSan

TEST_PACKAGES += libclang-rt-dev
FUZZER := build/fuzz/tests/fuzz/fuzz
FUZZ_SECONDS ?= 600

# This is a build of its own, so only the readers are in it. The rest comes from the ordinary one.
FUZZED_SOURCES = $(call sources,tests/fuzz host/config host/management drivers/slow sim/codec) \
	$(addprefix host/base/,inet.c text_file.c) $(wildcard host/store/*records.c) \
	host/store/identity.c host/sctp/packet.c host/diameter/avps.c host/diameter/s15.c \
	$(addprefix host/cli/,arguments.c completion.c csv_read.c csv_rows.c options.c) \
	$(addprefix drivers/dpdk/plugin/,link_messages.c reassembly.c receive.c relay.c shortcut.c) \
	drivers/core/relay.c $(wildcard sim/base/option*.c) sim/media/amr.c sim/nas/nas.c \
	sim/nas/sms.c sim/peers/diameter.c sim/replay/script.c
UNFUZZED_OBJECTS = $(patsubst %.c,build/obj/%.o,$(filter-out %/main.c $(FUZZED_SOURCES),\
	$(call sources,tests/simulation drivers/dpdk/plugin)))

$(OUT)/obj/tests/fuzz/dpdk.%: CPPFLAGS += $(DPDK_CPPFLAGS) -DALLOW_EXPERIMENTAL_API
$(OUT)/obj/tests/fuzz/dpdk.o: MODE_FLAGS += $(DPDK_CODE_FLAGS)

$(OUT)/tests/fuzz/fuzz: private LIBS = -fsanitize=fuzzer $(SIM_LIBS) $(HOST_LIBS) $(DRIVERS_LIBS) \
	$(CONTROL_LIBS) $(DPDK_LIBS) -lfdcore -lfdproto
$(OUT)/tests/fuzz/fuzz: $(call objects,$(FUZZED_SOURCES)) $(UNFUZZED_OBJECTS) \
	build/lib/libsim.a build/lib/libhost.a $(CONTROL_LIB) build/lib/libdrivers.a
	$(LINK)

.PHONY: fuzz fuzzer

fuzzer: all $(UNFUZZED_OBJECTS)
	@$(MAKE) FUZZ=1 $(FUZZER)

TEST_PREREQUISITES += fuzzer

# The targets' own output is hidden. To see it, give the fuzzer only the file that it has kept.
fuzz:
	@$(MAKE) $(JOBS) fuzzer
	@PYTHONPATH=tests $(PYTHON) -B -m fuzz.seeds $(TARGET) build/corpus/$(TARGET)
	@HNBGW_FUZZ=$(TARGET) $(FUZZER) -max_total_time=$(FUZZ_SECONDS) -timeout=60 -close_fd_mask=3 \
		-print_final_stats=1 -artifact_prefix=build/ build/corpus/$(TARGET)
