// From items and their departures to the wire or the host; and the host's frames to the wire.
`default_nettype none

module egress (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  s_valid,
    output logic                 s_ready,
    input  wire pkt::beat_t      s_beat,
    input  wire pkt::departure_t s_departure,
    input  wire [15:0]           s_tail_sum,
    output logic                 to_host_valid,  // a slow host must not hold up the wire
    output pkt::beat_t           to_host_beat,
    input  wire                  from_host_valid,
    output logic                 from_host_ready,
    input  wire pkt::beat_t      from_host_beat,
    output logic                 m_tvalid,
    input  wire                  m_tready,
    output logic [511:0]         m_tdata,
    output logic [63:0]          m_tkeep,
    output logic                 m_tlast,
    output logic                 m_tdest
);
  pkt::beat_t rewritten, filled, finished, merged;
  logic rewritten_valid, filled_valid, finished_valid, merged_valid;
  logic rewritten_ready, filled_ready, wire_ready, merged_ready;
  logic [15:0] tail_sum;
  logic [1:0] unused_granted;

  assign to_host_valid = finished_valid && finished.to_host;
  assign to_host_beat  = finished;

  rewriter rewrite (
      .*, .m_valid(rewritten_valid), .m_ready(rewritten_ready), .m_beat(rewritten),
      .m_tail_sum(tail_sum)
  );

  checksum_filler fill (
      .clk, .rst,
      .s_valid(rewritten_valid), .s_ready(rewritten_ready), .s_beat(rewritten),
      .s_tail_sum(tail_sum),
      .m_valid(filled_valid), .m_ready(filled_ready), .m_beat(filled)
  );

  vlan_insert insert (
      .clk, .rst,
      .s_valid(filled_valid), .s_ready(filled_ready), .s_beat(filled),
      .m_valid(finished_valid), .m_ready(wire_ready || finished.to_host), .m_beat(finished)
  );

  arbiter #(.WIDTH($bits(merged)), .SOURCES(2)) merge (
      .clk, .rst,
      .s_valid({from_host_valid, finished_valid && !finished.to_host}),
      .s_ready({from_host_ready, wire_ready}),
      .s_last({from_host_beat.last, finished.last}),
      .s_data({from_host_beat, finished}),
      .m_valid(merged_valid), .m_ready(merged_ready), .m_data(merged), .granted(unused_granted)
  );

  tx_port port (.*, .s_valid(merged_valid), .s_ready(merged_ready), .s_beat(merged));
endmodule

`default_nettype wire
