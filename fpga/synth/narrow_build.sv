// A part of the kernel that is small enough for open tools to place and route on an ECP5: the
// look-up pipeline with 512 legs. Shift registers stand before and behind it, in place of pins.
`default_nettype none

module narrow_build (
    input  wire  clk,
    input  wire  serial_in,
    input  wire  capture,
    output logic serial_out
);
  pkt::plan_t plan;
  pkt::update_t update;
  pkt::beat_t s_beat;
  pkt::decision_t m_decision;
  logic rst, s_valid, m_valid;

  logic [$bits(plan)+$bits(update)+$bits(s_beat)+1:0] inputs;
  logic [$bits(m_decision):0] outputs;

  assign {plan, update, s_beat, s_valid, rst} = inputs;
  assign serial_out = outputs[0];

  always_ff @(posedge clk) begin
    inputs  <= {serial_in, inputs[$bits(inputs)-1:1]};
    outputs <= capture ? {m_valid, m_decision} : outputs >> 1;
  end

  lookup #(.LEG_BITS(9), .HOP_BITS(9), .MAP_BITS(6)) lookup (.*);
endmodule

`default_nettype wire
