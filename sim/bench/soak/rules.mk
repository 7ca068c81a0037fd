#   make soak [SOAK_SECONDS=1800] [ARGS='--loss 5 --workers 2']

SOAK_SECONDS ?= 1800
SOAK_PACKAGES := python3 iproute2 ethtool procps nftables
TEST_PACKAGES += $(SOAK_PACKAGES)

.PHONY: soak
soak:
	@.ci/install-packages $(sort $(BUILD_PACKAGES) $(SOAK_PACKAGES))
	@$(MAKE) $(JOBS) all
	@exec python3 -B -m sim.bench.soak --programs $(OUT)/bin --seconds $(SOAK_SECONDS) $(ARGS)
