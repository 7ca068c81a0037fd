#   make demo [BACKEND=software] [CAPTURE=FILE] [WAVEFORM=FILE]
#   make bench-handover [ARGS='--calls 100 --handovers 1000']

CAPTURE ?= build/demo.pcap
# Only root lays out a network.
DEMO_PACKAGES = python3 $(if $(filter 0,$(shell id -u)),iproute2 ethtool)
TEST_PACKAGES += python3
BENCHMARKS += bench-handover

.PHONY: demo bench-handover

demo:
	@.ci/install-packages $(sort $(BUILD_PACKAGES) $(DEMO_PACKAGES))
	@$(MAKE) $(JOBS) $(if $(filter fpga-sim,$(BACKEND)),card,all)
	@exec python3 -B -m sim.testbed.demo --programs $(OUT)/bin --capture '$(CAPTURE)' \
		$(if $(BACKEND),--backend '$(BACKEND)') $(if $(WAVEFORM),--waveform '$(WAVEFORM)')

bench-handover: all
	@exec python3 -B -m sim.testbed.handovers --programs $(OUT)/bin $(ARGS)
