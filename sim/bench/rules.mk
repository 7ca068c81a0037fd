# `make bench` runs the goals in BENCHMARKS, one after the other. Any rules.mk may add to it.

BENCHMARKS += bench-forwarding bench-legs
BENCH_PACKAGES += python3 iproute2 ethtool procps osmo-mgw rtpengine-daemon nftables

RIG := $(OUT)/bench/dataplane-rig
$(RIG): $(call objects,$(call sources,sim/bench/rig)) $(DRIVERS_LIB) $(CONTROL_LIB)
	$(LINK)
$(RIG): private LIBS = $(DRIVERS_LIBS) $(CONTROL_LIBS)

TRAFFIC := $(OUT)/bench/bench-traffic
$(TRAFFIC): $(call objects,sim/bench/forwarding/traffic.c)
	$(LINK)

PROGRAMS += $(RIG) $(TRAFFIC)

.PHONY: bench bench-deps bench-forwarding bench-legs

bench-forwarding: $(RIG) $(TRAFFIC)
	@python3 -B -m sim.bench.forwarding

bench-legs: $(RIG) $(TRAFFIC)
	@python3 -B -m sim.bench.forwarding.legs

bench-deps:
	@.ci/install-packages $(sort $(BUILD_PACKAGES) $(BENCH_PACKAGES))

bench: bench-deps
	@$(MAKE) $(JOBS) all
	@$(MAKE) -j1 --keep-going $(sort $(BENCHMARKS))

BENCHMARKS += bench-calls bench-cells bench-instructions bench-overload bench-rogue
BENCH_PACKAGES += valgrind

.PHONY: bench-calls bench-cells bench-instructions bench-overload bench-rogue
bench-calls bench-cells bench-instructions bench-overload bench-rogue: bench-%: all
	@exec python3 -B -m sim.bench.signalling.$* $(ARGS)

include sim/bench/dpdk/rules.mk sim/bench/soak/rules.mk
