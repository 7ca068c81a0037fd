BENCHMARKS += bench-dpdk
BENCH_PACKAGES += libdpdk-dev

# It links the plug-in's own objects, and polls in place of its worker.
DPDK_BENCH := $(OUT)/bench/bench-dpdk
$(OUT)/obj/sim/bench/dpdk/%: CPPFLAGS += $(DPDK_CPPFLAGS) -DALLOW_EXPERIMENTAL_API
$(OUT)/obj/sim/bench/dpdk/%.o: MODE_FLAGS += $(DPDK_CODE_FLAGS)
$(DPDK_BENCH): private LIBS = $(DPDK_LIBS)
$(DPDK_BENCH): $(call objects,$(call sources,sim/bench/dpdk)) $(DPDK_OBJECTS)
	$(LINK)

.PHONY: bench-dpdk
bench-dpdk: $(DPDK_BENCH)
	@$(DPDK_BENCH) memif
	@$(DPDK_BENCH) ring
