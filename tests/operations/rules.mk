TEST_PACKAGES += tmux binutils
TEST_PREREQUISITES += build/bin/hnbgw build/bin/hnbgwctl
