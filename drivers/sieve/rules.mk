SIEVE_OBJECT := build/bpf/drivers/sieve/sieve.bpf.o
drivers_CPPFLAGS += '-DSIEVE_OBJECT="$(SIEVE_OBJECT)"'
$(call objects,drivers/sieve/sieve.c): $(SIEVE_OBJECT)

-include $(SIEVE_OBJECT:.o=.d)
