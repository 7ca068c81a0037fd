# None of this has been run: see docs/fpga.md.
#
#   make xclbin PLATFORM=NAME ETHERNET_XO=FILE ETHERNET_CONFIG=FILE
#
# ETHERNET_XO is a kernel around the card's 100G MAC. ETHERNET_CONFIG is its part of the v++
# configuration, with stream_connect lines to hnbgw.s_axis and from hnbgw.m_axis.

FPGA_PART ?= xcu50-fsvh2104-2-e
VITIS_OUT := build/fpga/vitis

$(VITIS_OUT)/hnbgw_kernel.xo: fpga/vitis/package.tcl fpga/vitis/kernel.xml fpga/vitis/kernel.xdc $(RTL)
	@mkdir -p $(@D)
	vivado -mode batch -nojournal -log $(@D)/package.log -source $< -tclargs $@ $(FPGA_PART) $(RTL)

$(VITIS_OUT)/hnbgw.xclbin: $(VITIS_OUT)/hnbgw_kernel.xo fpga/vitis/link.cfg $(ETHERNET_XO) \
		$(ETHERNET_CONFIG)
	v++ --link --target hw --platform $(PLATFORM) --temp_dir $(@D)/link --log_dir $(@D) \
		--config fpga/vitis/link.cfg --config $(ETHERNET_CONFIG) --output $@ $< $(ETHERNET_XO)

.PHONY: xclbin

xclbin:
	$(if $(and $(PLATFORM),$(ETHERNET_XO),$(ETHERNET_CONFIG)),,\
		$(error set PLATFORM, ETHERNET_XO and ETHERNET_CONFIG; see docs/fpga.md))
	$(if $(shell command -v v++),,$(error v++ is not on the PATH: load Vitis's settings64.sh))
	@$(MAKE) $(VITIS_OUT)/hnbgw.xclbin
