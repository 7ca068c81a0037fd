FRONT_OBJECT := build/bpf/drivers/bypass/front.bpf.o
drivers_CPPFLAGS += '-DFRONT_OBJECT="$(FRONT_OBJECT)"'
$(call objects,drivers/bypass/front.c): $(FRONT_OBJECT)

-include $(FRONT_OBJECT:.o=.d)
