# For synthesis out of context. When the kernel is linked, the platform's clock takes over.
create_clock -name ap_clk -period 4.000 [get_ports ap_clk]

# The tables go to UltraRAM. table_ram's output stages are there to be absorbed into its cascades.
set tables [get_cells -hierarchical -filter {ORIG_REF_NAME == table_ram || REF_NAME == table_ram}]
set_property RAM_STYLE ultra $tables
set_property SHREG_EXTRACT no $tables
