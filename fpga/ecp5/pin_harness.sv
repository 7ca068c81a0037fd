// The packet path behind four pins, for place and route on a device with fewer pins than it has
// ports. One shift register drives every input and another takes in every output, so synthesis can
// remove nothing, and each port is timed from or to a register.
`default_nettype none

module pin_harness #(
    parameter int LEG_BITS = pkt::LEG_BITS,
    parameter int HOP_BITS = pkt::HOP_BITS,
    parameter int MAP_BITS = pkt::MAP_BITS
) (
    input  wire  clk,
    input  wire  rst_n,
    input  wire  serial_in,
    output logic serial_out
);
  localparam int INPUTS = 2556 + 2 * LEG_BITS, OUTPUTS = 1267;

  pkt::plan_t plan;
  pkt::update_t update;
  pkt::beat_t to_host_beat, from_host_beat;
  logic rst, forward, verdict_valid, to_host_valid, from_host_valid, from_host_ready;
  logic s_axis_tvalid, s_axis_tready, s_axis_tlast, s_axis_tid, s_axis_tuser;
  logic m_axis_tvalid, m_axis_tready, m_axis_tlast, m_axis_tdest;
  logic clear_valid, clear_ready, fetch_valid, fetch_ready, fetched;
  logic [511:0] s_axis_tdata, m_axis_tdata;
  logic [63:0] s_axis_tkeep, m_axis_tkeep, leg_packets, leg_octets;
  logic [LEG_BITS-1:0] clear_leg, fetch_leg;
  logic [4:0] verdict;

  logic [INPUTS-1:0] inputs;
  logic [OUTPUTS-1:0] folded;

  assign {
    clear_valid, clear_leg, fetch_valid, fetch_leg, update, plan, forward,
    from_host_valid, from_host_beat, m_axis_tready,
    s_axis_tvalid, s_axis_tlast, s_axis_tid, s_axis_tuser, s_axis_tkeep, s_axis_tdata
  } = inputs;

  wire [OUTPUTS-1:0] outputs = {
    clear_ready, fetch_ready, fetched, leg_packets, leg_octets, verdict_valid, verdict,
    from_host_ready, to_host_valid, to_host_beat, s_axis_tready,
    m_axis_tvalid, m_axis_tlast, m_axis_tdest, m_axis_tkeep, m_axis_tdata
  };

  always_ff @(posedge clk) begin
    rst <= !rst_n;
    inputs <= INPUTS'({inputs, serial_in});
    {serial_out, folded} <= {folded, 1'b0} ^ {1'b0, outputs};
  end

  packet_path #(.LEG_BITS(LEG_BITS), .HOP_BITS(HOP_BITS), .MAP_BITS(MAP_BITS)) path (.*);
endmodule

`default_nettype wire
