# `make bench` runs the goals in BENCHMARKS, one after the other. Any rules.mk may add to it.

BENCHMARKS += bench-forwarding
BENCH_PACKAGES += python3 iproute2 ethtool procps osmo-mgw

RIG := $(OUT)/bench/dataplane-rig
$(RIG): $(call objects,sim/bench/rig/rig.c) $(DRIVERS_LIB) $(CONTROL_LIB)
	$(LINK)
$(RIG): private LIBS = $(DRIVERS_LIBS) $(CONTROL_LIBS)

TRAFFIC := $(OUT)/bench/bench-traffic
$(TRAFFIC): $(call objects,sim/bench/forwarding/traffic.c)
	$(LINK)

PROGRAMS += $(RIG) $(TRAFFIC)

.PHONY: bench bench-deps bench-forwarding

bench-forwarding: $(RIG) $(TRAFFIC)
	@python3 -B -m sim.bench.forwarding

bench-deps:
	@.ci/install-packages $(sort $(BUILD_PACKAGES) $(BENCH_PACKAGES))

bench: bench-deps
	@$(MAKE) $(JOBS) all
	@$(MAKE) -j1 $(sort $(BENCHMARKS))

BENCHMARKS += bench-calls bench-cells bench-instructions
BENCH_PACKAGES += valgrind

.PHONY: bench-calls bench-cells bench-instructions
bench-calls bench-cells bench-instructions: bench-%: all
	@exec python3 -B -m sim.bench.signalling.$* $(ARGS)

include sim/bench/dpdk/rules.mk
