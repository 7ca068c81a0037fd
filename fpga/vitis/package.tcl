# Packages the RTL as a Vitis kernel:
#   vivado -mode batch -source package.tcl -tclargs KERNEL.xo PART SOURCE...

set sources [lassign $argv xo part]
set here [file dirname [file normalize [info script]]]
set work [file rootname $xo]

create_project -force -part $part hnbgw_kernel $work/project
add_files -norecurse $sources
add_files -norecurse -fileset constrs_1 $here/kernel.xdc
set_property USED_IN {synthesis out_of_context} [get_files kernel.xdc]
set_property top hnbgw_kernel [current_fileset]
update_compile_order -fileset sources_1

ipx::package_project -root_dir $work/ip -vendor hnbgw -library kernel -taxonomy /KernelIP \
    -import_files
set core [ipx::current_core]

# The interfaces are inferred from the ports' names. Vitis wants this name for the registers'.
set_property name s_axi_control [ipx::get_bus_interfaces s_axi -of_objects $core]
foreach bus {s_axi_control m_axi s_axis m_axis} {
    ipx::associate_bus_interfaces -busif $bus -clock ap_clk $core
}

set_property sdx_kernel true $core
set_property sdx_kernel_type rtl $core
ipx::create_xgui_files $core
ipx::update_checksums $core
ipx::check_integrity -kernel $core
ipx::save_core $core
close_project

package_xo -force -xo_path $xo -kernel_name hnbgw_kernel -ip_directory $work/ip \
    -kernel_xml $here/kernel.xml
