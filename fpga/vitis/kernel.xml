<?xml version="1.0" encoding="UTF-8"?>
<root versionMajor="1" versionMinor="6">
  <kernel name="hnbgw_kernel" language="ip_c" vlnv="hnbgw:kernel:hnbgw_kernel:1.0" attributes=""
          preferredWorkGroupSizeMultiple="0" workGroupSize="1" interrupt="false"
          hwControlProtocol="ap_ctrl_hs">
    <ports>
      <port name="s_axi_control" mode="slave" range="0x1000" dataWidth="32" portType="addressable" base="0x0"/>
      <port name="m_axi" mode="master" range="0xFFFFFFFFFFFFFFFF" dataWidth="512" portType="addressable" base="0x0"/>
      <port name="s_axis" mode="read_only" dataWidth="512" portType="stream"/>
      <port name="m_axis" mode="write_only" dataWidth="512" portType="stream"/>
    </ports>
    <!-- The other registers are in drivers/fpga/abi.h. XRT needs to know only of the memory. -->
    <args>
      <arg name="memory" id="0" addressQualifier="1" port="m_axi" size="0x8" offset="0x030" hostOffset="0x0" hostSize="0x8" type="void*"/>
      <arg name="s_axis" id="1" addressQualifier="4" port="s_axis" size="0x8" offset="0x0" hostOffset="0x0" hostSize="0x8" type="stream&lt;ap_axiu&lt;512,1,1,0&gt;&gt;&amp;"/>
      <arg name="m_axis" id="2" addressQualifier="4" port="m_axis" size="0x8" offset="0x0" hostOffset="0x0" hostSize="0x8" type="stream&lt;ap_axiu&lt;512,0,0,1&gt;&gt;&amp;"/>
    </args>
  </kernel>
</root>
