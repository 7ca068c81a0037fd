#   make test-package   the Debian package, a build from a clone, and a real Prometheus; as root
#
# Apart from `make test`, since it builds everything once more. Debian enables the unit of
# prometheus when that is installed.

.PHONY: test-package

test-package:
	@.ci/install-packages $(sort $(BUILD_PACKAGES) $(DEB_PACKAGES)) python3-venv iproute2 ethtool \
		git man-db prometheus systemd
	@.ci/install-venv $(VENV) $(wildcard tests/requirements.txt tests/*/requirements.txt)
	@$(MAKE) deb
	@HNBGW_BIN=build/bin $(PYTHON) -B -m pytest tests/package $(ARGS)
