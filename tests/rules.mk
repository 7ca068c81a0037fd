#   make test                 installs what is missing, then builds and runs everything
#   make unit [AREA=sccp]     the C unit tests
#   make wire [ARGS='-k rab'] the wire-level tests; ARGS go to pytest
#   make lint [FILES='a.c']   formatters and linters; clang-tidy only on FILES if given
#   make deps | build-deps    the packages to test with, or only those to build with

VENV ?= build/venv
PYTHON := $(VENV)/bin/python
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
# Namespaces and XDP need root.
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

TEST_PACKAGES += python3-venv libcmocka-dev clang clang-format clang-tidy iproute2 ethtool tshark

# Any rules.mk may add to these:
#   TEST_PREREQUISITES  files that pytest needs, built in the ordinary way
#   LINT_CHECKS         stamp files, each counted as one check; its recipe is $(call check,COMMAND)
#   UNIT_LIBS           further libraries for the unit tests
check = @mkdir -p $(@D) && rm -f $@ && echo "  LINT $(if $(filter %.tidy,$@),$<,$(@F))" && $(1) && touch $@

include $(wildcard tests/*/rules.mk)
include tests/runner/unit.mk tests/runner/lint.mk

.PHONY: build-deps deps test test-plan test-prerequisites wire

# A goal that depends on these builds in a second make, which sees what was installed.
build-deps:
	@.ci/install-packages $(sort $(BUILD_PACKAGES))

deps:
	@.ci/install-packages $(sort $(BUILD_PACKAGES) $(TEST_PACKAGES))
	@.ci/install-venv $(VENV) $(wildcard tests/requirements.txt tests/*/requirements.txt)

test: deps
	@$(PYTHON) tests/runner/run.py

test-plan:
	@echo lint $(LINT_CHECKS)
	@echo unit $(UNIT_PROGRAMS)

test-prerequisites: $(TEST_PREREQUISITES)

wire:
	@$(MAKE) $(JOBS) SANITIZE=1 all
	@$(PYTHON) -m pytest tests/wire $(ARGS)
