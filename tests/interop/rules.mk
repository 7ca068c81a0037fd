#   make interop [ARGS='-k call']  the gateway against an Osmocom core, in a guest
#   make interop-lab               boots the same, and keeps it up until Ctrl-C

TEST_PACKAGES += user-mode-linux kmod osmo-stp osmo-hlr osmo-msc osmo-mgw osmo-sgsn osmo-ggsn

.PHONY: interop interop-lab interop-programs

INTEROP_PYTHON = $(SUDO) env PYTHONPATH=tests $(PYTHON) -B

interop-programs: deps
	@$(MAKE) $(JOBS) all
	@$(MAKE) $(JOBS) SANITIZE=1 all

interop: interop-programs
	@$(INTEROP_PYTHON) -m pytest -v tests/interop $(ARGS)

interop-lab: interop-programs
	@$(INTEROP_PYTHON) -m interop.lab
