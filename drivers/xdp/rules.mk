BUILD_PACKAGES += clang libbpf-dev linux-libc-dev
DRIVERS_LIBS += -lbpf
DRIVER_BACKENDS += xdp_backend

CLANG ?= clang
# x86 keeps loads in order by itself. Elsewhere the readers of a table need a barrier.
BPF_CPPFLAGS := -ffreestanding -mcpu=v3 \
	-DHOST_ORDERS_LOADS=$(if $(filter x86_64 i%86,$(shell uname -m)),1,0)

build/bpf/%.bpf.o: %.bpf.c | build/include/drivers/.linked
	@mkdir -p $(@D) && echo "  BPF  $<"
	@$(CLANG) -target bpf $(LANGUAGE) -Ibuild/include/drivers $(BPF_CPPFLAGS) \
		-idirafter /usr/include/$(shell $(CC) -print-multiarch) \
		$(filter-out -Wmissing-prototypes,$(WARNINGS)) -O2 -g -fdebug-prefix-map=$(CURDIR)=. \
		-MMD -MP -c -o $@ $<

XDP_OBJECT := build/bpf/drivers/xdp/programs.bpf.o
drivers_CPPFLAGS += '-DXDP_OBJECT="$(XDP_OBJECT)"'
$(call objects,drivers/xdp/load.c): $(XDP_OBJECT)

-include $(XDP_OBJECT:.o=.d)
