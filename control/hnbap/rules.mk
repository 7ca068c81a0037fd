# asn1c turns nested.asn into one C file a type, and asn1c.sed fits them to the runtime.

BUILD_PACKAGES += asn1c osmo-libasn1c-dev libtalloc-dev
CONTROL_LIBS += -lasn1c -ltalloc -lm

NESTED := build/generated/nested
NESTED_TYPES := $(shell sed -n 's/^\([A-Za-z]*\) ::=.*/\1/p' control/hnbap/nested.asn)
NESTED_FLAGS := -isystem /usr/include/asn1c -isystem $(NESTED)

control_CPPFLAGS += $(NESTED_FLAGS)
control_GENERATED += $(NESTED)/.done

$(NESTED)/.done: control/hnbap/nested.asn control/hnbap/asn1c.sed
	@rm -rf $(@D) && mkdir -p $(@D) && echo "  ASN  $<"
	@cd $(@D) && { asn1c -gen-PER -fcompound-names -R $(abspath $<) >log 2>&1 || ! cat log; }
	@sed -i -E -f control/hnbap/asn1c.sed $(@D)/*.[ch]
	@touch $@

$(OUT)/obj/nested/%.o: $(NESTED)/.done control/hnbap/asn1c_extensions.h
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) $(NESTED_FLAGS) -include control/hnbap/asn1c_extensions.h $(CPPFLAGS) \
		$(CFLAGS) $(MODE_FLAGS) -w -c -o $@ $(NESTED)/$*.c

$(CONTROL_LIB): $(NESTED_TYPES:%=$(OUT)/obj/nested/%.o)

# The compiler lists no system header as a prerequisite.
$(call objects,control/hnbap/nested.c): $(NESTED)/.done
