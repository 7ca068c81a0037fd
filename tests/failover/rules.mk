#   make bench-failover   times takeovers, and fails if one takes over 5 s

TEST_PACKAGES += keepalived iputils-ping openssl
BENCHMARKS += bench-failover

.PHONY: bench-failover

bench-failover: deps
	@$(MAKE) $(JOBS) all
	@$(SUDO) env HNBGW_BIN=build/bin PYTHONPATH=tests $(PYTHON) -B -m failover.bench $(ARGS)
