// The whole kernel behind four pins, for place and route on a device with fewer pins than it has
// ports. One shift register drives every input and takes in every output, so synthesis can remove
// nothing, and each port is timed from or to a register.
`default_nettype none

module pin_harness #(
    parameter int LEG_BITS = pkt::LEG_BITS,
    parameter int HOP_BITS = pkt::HOP_BITS,
    parameter int MAP_BITS = pkt::MAP_BITS
) (
    input  wire  ap_clk,
    input  wire  ap_rst_n,
    input  wire  serial_in,
    output logic serial_out
);
  localparam int INPUTS = 1168, OUTPUTS = 1347;

  wire s_axis_tvalid, s_axis_tready, s_axis_tlast, s_axis_tid, s_axis_tuser;
  wire m_axis_tvalid, m_axis_tready, m_axis_tlast, m_axis_tdest;
  wire s_axi_awvalid, s_axi_awready, s_axi_wvalid, s_axi_wready, s_axi_bvalid, s_axi_bready;
  wire s_axi_arvalid, s_axi_arready, s_axi_rvalid, s_axi_rready;
  wire m_axi_awvalid, m_axi_awready, m_axi_wvalid, m_axi_wready, m_axi_bvalid, m_axi_bready;
  wire m_axi_arvalid, m_axi_arready, m_axi_rvalid, m_axi_rready, m_axi_wlast, m_axi_rlast;
  wire [511:0] s_axis_tdata, m_axis_tdata, m_axi_wdata, m_axi_rdata;
  wire [63:0] s_axis_tkeep, m_axis_tkeep, m_axi_awaddr, m_axi_araddr, m_axi_wstrb;
  wire [31:0] s_axi_wdata, s_axi_rdata;
  wire [11:0] s_axi_awaddr, s_axi_araddr;
  wire [7:0] m_axi_awlen, m_axi_arlen;
  wire [3:0] s_axi_wstrb;
  wire [1:0] s_axi_bresp, s_axi_rresp, m_axi_bresp, m_axi_rresp;

  logic [OUTPUTS-1:0] chain;

  assign {
    s_axi_awvalid, s_axi_awaddr, s_axi_wvalid, s_axi_wstrb, s_axi_bready,
    s_axi_arvalid, s_axi_araddr, s_axi_rready, s_axi_wdata,
    m_axi_awready, m_axi_wready, m_axi_bvalid, m_axi_bresp,
    m_axi_arready, m_axi_rvalid, m_axi_rlast, m_axi_rresp, m_axi_rdata,
    m_axis_tready, s_axis_tvalid, s_axis_tlast, s_axis_tid, s_axis_tuser, s_axis_tkeep, s_axis_tdata
  } = chain[INPUTS-1:0];

  wire [OUTPUTS-1:0] outputs = {
    m_axi_awaddr, m_axi_awlen, m_axi_araddr, m_axi_arlen, m_axi_wstrb,
    s_axi_awready, s_axi_wready, s_axi_bvalid, s_axi_bresp,
    s_axi_arready, s_axi_rvalid, s_axi_rresp, s_axi_rdata, m_axi_awvalid,
    m_axi_wvalid, m_axi_wlast, m_axi_bready, m_axi_arvalid, m_axi_rready, m_axi_wdata,
    s_axis_tready, m_axis_tvalid, m_axis_tlast, m_axis_tdest, m_axis_tkeep, m_axis_tdata
  };

  always_ff @(posedge ap_clk) {serial_out, chain} <= {chain, serial_in} ^ {1'b0, outputs};

  hnbgw_kernel #(.LEG_BITS(LEG_BITS), .HOP_BITS(HOP_BITS), .MAP_BITS(MAP_BITS)) kernel (.*);
endmodule

`default_nettype wire
