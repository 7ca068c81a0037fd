#   make synth   Yosys for UltraScale+: resources and logic depth

NETLIST := build/fpga/netlist.json
# Yosys only warns of SystemVerilog that it misreads, so a warning about the source is an error.
YOSYS := yosys -q -e 'implicitly declared|out of bounds|no driver' -w 'Resizing cell port'

$(NETLIST): $(RTL)
	@echo "  YOSYS $(RTL_TOP) (some minutes; see build/fpga/yosys.log)"
	@$(YOSYS) -l build/fpga/yosys.log -p 'read_verilog -sv $(RTL)' \
		-p 'synth_xilinx -family xcup -top $(RTL_TOP) -flatten -uram -nodsp -noiopad -noclkbuf' \
		-p 'write_json $@'

.PHONY: synth

synth:
	@.ci/install-packages gcc libc6-dev yosys python3
	@$(MAKE) $(NETLIST)
	@python3 fpga/synth/report.py $(NETLIST) $(RTL_TOP)
