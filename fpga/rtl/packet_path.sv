// All that a frame meets between the two streams, with the tables and each leg's counters.
`default_nettype none

module packet_path #(
    parameter int LEG_BITS = pkt::LEG_BITS,
    parameter int HOP_BITS = pkt::HOP_BITS,
    parameter int MAP_BITS = pkt::MAP_BITS
) (
    input  wire                 clk,
    input  wire                 rst,

    input  wire                 s_axis_tvalid,
    output logic                s_axis_tready,
    input  wire  [511:0]        s_axis_tdata,
    input  wire  [63:0]         s_axis_tkeep,
    input  wire                 s_axis_tlast,
    input  wire                 s_axis_tid,
    input  wire                 s_axis_tuser,

    output logic                m_axis_tvalid,
    input  wire                 m_axis_tready,
    output logic [511:0]        m_axis_tdata,
    output logic [63:0]         m_axis_tkeep,
    output logic                m_axis_tlast,
    output logic                m_axis_tdest,

    output logic                to_host_valid,
    output pkt::beat_t          to_host_beat,
    input  wire                 from_host_valid,
    output logic                from_host_ready,
    input  wire pkt::beat_t     from_host_beat,

    input  wire                 forward,
    input  wire pkt::plan_t     plan,
    input  wire pkt::update_t   update,
    output logic                verdict_valid,
    output logic [4:0]          verdict,

    input  wire                 clear_valid,
    output logic                clear_ready,
    input  wire  [LEG_BITS-1:0] clear_leg,
    input  wire                 fetch_valid,
    output logic                fetch_ready,
    input  wire  [LEG_BITS-1:0] fetch_leg,
    output logic                fetched,
    output logic [63:0]         leg_packets,
    output logic [63:0]         leg_octets
);
  pkt::beat_t item, leaving;
  pkt::decision_t decision;
  pkt::departure_t departure;
  pkt::outcome_t outcome;
  logic item_valid, item_ready, leaving_valid, leaving_ready;
  logic check_valid, check_sound, decision_valid;
  logic outcome_valid, pause;
  logic [15:0] tail_sum;

  wire unused = ^outcome;

  ingress ingress (
      .*, .s_tvalid(s_axis_tvalid), .s_tready(s_axis_tready), .s_tdata(s_axis_tdata),
      .s_tkeep(s_axis_tkeep), .s_tlast(s_axis_tlast), .s_tid(s_axis_tid), .s_tuser(s_axis_tuser),
      .m_valid(item_valid), .m_ready(item_ready), .m_beat(item)
  );

  lookup #(.LEG_BITS(LEG_BITS), .HOP_BITS(HOP_BITS), .MAP_BITS(MAP_BITS)) lookup (
      .*, .s_valid(item_valid && item_ready), .s_beat(item),
      .m_valid(decision_valid), .m_decision(decision)
  );

  item_buffer buffer (
      .*, .s_valid(item_valid), .s_ready(item_ready), .s_beat(item),
      .m_valid(leaving_valid), .m_ready(leaving_ready), .m_beat(leaving),
      .m_departure(departure), .m_tail_sum(tail_sum)
  );

  egress egress (
      .*, .s_valid(leaving_valid), .s_ready(leaving_ready), .s_beat(leaving),
      .s_departure(departure), .s_tail_sum(tail_sum),
      .m_tvalid(m_axis_tvalid), .m_tready(m_axis_tready), .m_tdata(m_axis_tdata),
      .m_tkeep(m_axis_tkeep), .m_tlast(m_axis_tlast), .m_tdest(m_axis_tdest)
  );

  leg_counters #(.LEG_BITS(LEG_BITS)) counters (
      .*, .count(outcome_valid && outcome.verdict == abi::VERDICT_FORWARD),
      .count_leg(LEG_BITS'(outcome.leg)), .count_size(outcome.payload_size),
      .packets(leg_packets), .octets(leg_octets)
  );

  // With a packet in every clock, the host gets at the counters only if one is held back.
  assign pause = (clear_valid && !clear_ready) || (fetch_valid && !fetch_ready);

  assign verdict_valid = outcome_valid;
  assign verdict = outcome.verdict;
endmodule

`default_nettype wire
