#   make fuzz TARGET=hnbap [FUZZ_SECONDS=600]  libFuzzer, under ASan and UBSan

TEST_PACKAGES += libclang-rt-dev
FUZZER := build/fuzz/tests/fuzz/fuzz
FUZZ_SECONDS ?= 600

# Only what the targets reach, since this is a build of its own.
FUZZED_SOURCES = $(call sources,tests/fuzz sim/codec host/config host/base host/store) \
	$(filter-out %/main.c,$(call sources,tests/simulation)) $(wildcard host/cli/csv_*.c)

$(OUT)/tests/fuzz/fuzz: private LIBS = -fsanitize=fuzzer $(SIM_LIBS) $(HOST_LIBS) $(DRIVERS_LIBS) \
	$(CONTROL_LIBS)
$(OUT)/tests/fuzz/fuzz: $(call objects,$(FUZZED_SOURCES)) $(CONTROL_LIB) \
	build/lib/libsim.a build/lib/libhost.a build/lib/libdrivers.a
	$(LINK)

.PHONY: fuzz fuzzer

fuzzer: all
	@$(MAKE) FUZZ=1 $(FUZZER)

TEST_PREREQUISITES += fuzzer

fuzz:
	@$(MAKE) $(JOBS) fuzzer
	@mkdir -p build/corpus/$(TARGET)
	@HNBGW_FUZZ=$(TARGET) $(FUZZER) -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/ \
		build/corpus/$(TARGET)
