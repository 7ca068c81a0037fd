// The fast path as a Vitis RTL kernel: Ethernet frames without their check sequence on two
// AXI4-Streams, registers on AXI4-Lite, and the host's rings over AXI4. One clock drives it all.
`default_nettype none

module hnbgw_kernel #(
    // The tables' sizes, as powers of two. There are at least as many legs as next hops.
    parameter int LEG_BITS = pkt::LEG_BITS,
    parameter int HOP_BITS = pkt::HOP_BITS,
    parameter int MAP_BITS = pkt::MAP_BITS
) (
    input  wire          ap_clk,
    input  wire          ap_rst_n,

    input  wire          s_axis_tvalid,
    output logic         s_axis_tready,
    input  wire  [511:0] s_axis_tdata,
    input  wire  [63:0]  s_axis_tkeep,
    input  wire          s_axis_tlast,
    input  wire          s_axis_tid,    // enum port_side
    input  wire          s_axis_tuser,  // on the last beat: the frame is bad

    output logic         m_axis_tvalid,
    input  wire          m_axis_tready,
    output logic [511:0] m_axis_tdata,
    output logic [63:0]  m_axis_tkeep,
    output logic         m_axis_tlast,
    output logic         m_axis_tdest,  // enum port_side

    input  wire          s_axi_awvalid,
    output logic         s_axi_awready,
    input  wire  [11:0]  s_axi_awaddr,
    input  wire          s_axi_wvalid,
    output logic         s_axi_wready,
    input  wire  [31:0]  s_axi_wdata,
    input  wire  [3:0]   s_axi_wstrb,
    output logic         s_axi_bvalid,
    input  wire          s_axi_bready,
    output logic [1:0]   s_axi_bresp,
    input  wire          s_axi_arvalid,
    output logic         s_axi_arready,
    input  wire  [11:0]  s_axi_araddr,
    output logic         s_axi_rvalid,
    input  wire          s_axi_rready,
    output logic [31:0]  s_axi_rdata,
    output logic [1:0]   s_axi_rresp,

    // Bursts are incrementing and of the full width, which is what AXI assumes when not told.
    output logic         m_axi_awvalid,
    input  wire          m_axi_awready,
    output logic [63:0]  m_axi_awaddr,
    output logic [7:0]   m_axi_awlen,
    output logic         m_axi_wvalid,
    input  wire          m_axi_wready,
    output logic [511:0] m_axi_wdata,
    output logic [63:0]  m_axi_wstrb,
    output logic         m_axi_wlast,
    input  wire          m_axi_bvalid,
    output logic         m_axi_bready,
    input  wire  [1:0]   m_axi_bresp,
    output logic         m_axi_arvalid,
    input  wire          m_axi_arready,
    output logic [63:0]  m_axi_araddr,
    output logic [7:0]   m_axi_arlen,
    input  wire          m_axi_rvalid,
    output logic         m_axi_rready,
    input  wire  [511:0] m_axi_rdata,
    input  wire          m_axi_rlast,
    input  wire  [1:0]   m_axi_rresp
);
  wire clk = ap_clk;
  logic rst;

  always_ff @(posedge clk) rst <= !ap_rst_n;

  // Between the packet path and the host's side.
  pkt::plan_t plan;
  pkt::update_t update;
  pkt::beat_t to_host_beat, from_host_beat;
  logic forward, verdict_valid, to_host_valid, from_host_valid, from_host_ready;
  logic clear_valid, clear_ready, fetch_valid, fetch_ready, fetched;
  logic [4:0] verdict;
  logic [LEG_BITS-1:0] clear_leg, fetch_leg;
  logic [63:0] leg_packets, leg_octets;

  packet_path #(.LEG_BITS(LEG_BITS), .HOP_BITS(HOP_BITS), .MAP_BITS(MAP_BITS)) path (.*);

  // The host's side.
  abi::ring_header_t event_header;
  pkt::burst_t read_burst;
  pkt::write_t memory_write;
  logic register_write, run, rings_idle, tables_ready, host_overflow, read_failed, write_failed;
  logic command_room, command_valid, command_last, event_valid, event_ready;
  logic read_valid, read_ready, read_data_valid, write_valid, write_ready;
  logic [11:0] write_address, read_address;
  logic [31:0] write_data, register_data;
  logic [31:0] commands_produced, events_consumed, to_host_consumed, from_host_produced;
  logic [63:0] memory_base;
  logic [511:0] read_data;

  axil_slave slave (.*, .write(register_write), .read_data(register_data));

  registers #(.LEG_BITS(LEG_BITS), .HOP_BITS(HOP_BITS), .MAP_BITS(MAP_BITS)) registers (
      .*, .write(register_write), .read_data(register_data),
      .memory_failed(read_failed || write_failed)
  );

  command_engine #(.LEG_BITS(LEG_BITS), .HOP_BITS(HOP_BITS), .MAP_BITS(MAP_BITS)) engine (
      .*, .has_room(command_room),
      .s_valid(command_valid), .s_data(read_data), .s_last(command_last)
  );

  host_rings rings (.*, .write(memory_write));

  axi_reader reader (
      .*, .base(memory_base), .s_valid(read_valid), .s_ready(read_ready), .s_burst(read_burst),
      .m_valid(read_data_valid), .m_data(read_data), .failed(read_failed)
  );

  axi_writer writer (
      .*, .base(memory_base), .s_valid(write_valid), .s_ready(write_ready), .s_write(memory_write),
      .failed(write_failed)
  );
endmodule

`default_nettype wire
