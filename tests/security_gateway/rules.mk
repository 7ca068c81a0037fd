#   make test-kernel-esp   these tests with the security gateway in a guest, on its kernel's ESP

TEST_PACKAGES += charon-systemd strongswan-swanctl libcharon-extra-plugins \
	libstrongswan-standard-plugins iptables openssl

.PHONY: test-kernel-esp

test-kernel-esp: interop-programs
	@$(SUDO) env HNBGW_ESP=kernel $(PYTHON) -B -m pytest -v tests/security_gateway $(ARGS)
