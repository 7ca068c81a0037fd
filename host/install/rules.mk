#   make install [PREFIX=/usr/local] [DESTDIR=]   and uninstall, which keeps the configuration
#   make install-examples                         only what goes to PREFIX/share/hnbgw
#   make manual                                   the manual pages, in build/man
#   make deb                                      a Debian package, in build/deb

PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr /usr/local,$(PREFIX)),/etc,$(PREFIX)/etc)
UNITDIR ?= $(PREFIX)/lib/systemd/system

BUILD_PACKAGES += lowdown
DEB_PACKAGES := debhelper dpkg-dev

VERSION := $(shell sed -n 's/.*HNBGW_VERSION "\(.*\)"/\1/p' host/version.h)
REFERENCES := build/doc/cli-reference.md build/doc/configuration-reference.md
MAN_PAGES := $(addprefix build/man/,hnbgw.8 hnbgwctl.1 hnbgw.yaml.5 hnbgw-sim.1)
PROGRAMS += $(if $(SANITIZE),,$(REFERENCES))

.PHONY: install install-examples uninstall manual deb

build/doc/cli-reference.md: build/bin/hnbgwctl
	@mkdir -p $(@D) && $< --list-commands >$@

build/doc/configuration-reference.md: build/bin/hnbgw
	@mkdir -p $(@D) && $< --list-keys >$@

# What stands for the line @REFERENCE@ in each page's source. A table of keys would be too wide.
reference_for_hnbgw.8 = build/bin/hnbgw --help | sed -n 's/^  /    /p'
reference_for_hnbgwctl.1 = cat build/doc/cli-reference.md
reference_for_hnbgw-sim.1 = build/bin/hnbgw-sim --help | sed '1,2d; s/^/    /'
reference_for_hnbgw.yaml.5 = awk -F ' *[|] *' 'NR > 2 { \
	printf "%s\n: %s. Values: %s. Default: %s. Change: %s.\n\n", $$2, $$6, $$3, $$4, $$5 }' \
	build/doc/configuration-reference.md

build/man/%: docs/man/%.md $(REFERENCES) build/bin/hnbgw-sim
	@mkdir -p $(@D) && echo "  MAN  $@"
	@$(reference_for_$*) | sed -e '/^@REFERENCE@$$/{r /dev/stdin' -e 'd}' $< | \
		lowdown -s -Tman --out-no-smarty -m title=$(basename $*) \
		-m section=$(subst .,,$(suffix $*)) -m source='hnbgw $(VERSION)' -m date=' ' -o $@

manual: $(MAN_PAGES)

# $(call put,MODE,FOLDER,FILES)
put = install -d '$(DESTDIR)$(2)' && install -m $(1) -t '$(DESTDIR)$(2)' $(3)
# $(call put_as,SOURCE,PATH): with the paths of this installation filled in.
put_as = install -d '$(DESTDIR)$(dir $(2))' && \
	sed 's|@PREFIX@|$(PREFIX)|g; s|@SYSCONFDIR@|$(SYSCONFDIR)|g' $(1) >'$(DESTDIR)$(2)' && \
	chmod $$([ -x $(1) ] && echo 755 || echo 644) '$(DESTDIR)$(2)'

INSTALLED_PROGRAMS := hnbgw hnbgwctl hnbgw-sim
INSTALLED_CONFIG = $(SYSCONFDIR)/hnbgw/hnbgw.yaml
installed_page = $(PREFIX)/share/man/man$(subst .,,$(suffix $(1)))/$(notdir $(1))

EXAMPLES := $(addprefix host/install/,hnbgw.yaml alerts.yml dashboard.json) \
	$(filter-out %/__pycache__,$(wildcard host/install/failover/* host/install/security-gateway/*))

install-examples:
	@$(foreach file,$(EXAMPLES),\
		$(call put_as,$(file),$(file:host/install/%=$(PREFIX)/share/hnbgw/%)) &&) true

# Plug-ins are installed as far as they were built.
install: all manual install-examples
	@$(call put,755,$(PREFIX)/bin,$(addprefix build/bin/,$(INSTALLED_PROGRAMS)))
	@for plugin in build/bin/libhnbgw-*.so; do \
		[ ! -e $$plugin ] || { $(call put,644,$(PREFIX)/lib/hnbgw,$$plugin); } || exit; done
	@$(call put,644,$(PREFIX)/share/doc/hnbgw,README.md $(REFERENCES))
	@$(call put,644,$(PREFIX)/share/doc/hnbgw/docs,$(wildcard docs/*.*))
	@$(foreach page,$(MAN_PAGES),$(call put_as,$(page),$(call installed_page,$(page))) &&) true
	@$(call put_as,host/install/hnbgw.service,$(UNITDIR)/hnbgw.service)
	@$(call put_as,host/install/sysusers.conf,$(PREFIX)/lib/sysusers.d/hnbgw.conf)
	@$(call put_as,host/install/completion.bash,$(PREFIX)/share/bash-completion/completions/hnbgwctl)
	@[ -e '$(DESTDIR)$(INSTALLED_CONFIG)' ] || \
		{ $(call put_as,host/install/hnbgw.yaml,$(INSTALLED_CONFIG)); }
	@echo "Installed in $(DESTDIR)$(PREFIX); the configuration is $(DESTDIR)$(INSTALLED_CONFIG)"

uninstall:
	rm -f $(foreach path,$(addprefix $(PREFIX)/bin/,$(INSTALLED_PROGRAMS)) \
		$(foreach page,$(MAN_PAGES),$(call installed_page,$(page))) $(UNITDIR)/hnbgw.service \
		$(PREFIX)/lib/sysusers.d/hnbgw.conf $(PREFIX)/share/bash-completion/completions/hnbgwctl,\
		'$(DESTDIR)$(path)')
	rm -rf $(foreach path,lib share share/doc,'$(DESTDIR)$(PREFIX)/$(path)/hnbgw')

# Not by dpkg-buildpackage, which would clean the tree and write beside it.
deb:
	@.ci/install-packages $(sort $(BUILD_PACKAGES) $(DEB_PACKAGES))
	@$(MAKE) $(JOBS) all manual
	@rm -rf build/deb && mkdir build/deb && dh_clean
	@DEB_RULES_REQUIRES_ROOT=no DEB_FOLDER=build/deb debian/rules binary && dh_clean
	@ls build/deb/*.deb
