// AXI4-Stream in, beats out. A frame is marked damaged if the MAC says so, if it is shorter than
// an Ethernet header, or if it is longer than FPGA_FRAME_MAX, in which case it is also cut there.
`default_nettype none

module rx_port (
    input  wire          clk,
    input  wire          rst,
    input  wire          s_tvalid,
    output logic         s_tready,
    input  wire  [511:0] s_tdata,
    input  wire  [63:0]  s_tkeep,   // from the bottom up, and full on all but the last beat
    input  wire          s_tlast,
    input  wire          s_tid,
    input  wire          s_tuser,   // on the last beat: the frame is bad
    output logic         m_valid,
    input  wire          m_ready,
    output pkt::beat_t   m_beat
);
  logic [5:0] beats;  // of this frame so far; stops at FPGA_FRAME_BEATS
  pkt::beat_t beat;

  wire at_limit = beats == 6'(abi::FPGA_FRAME_BEATS - 1);
  wire past_limit = beats == 6'(abi::FPGA_FRAME_BEATS);
  // The place of the first octet that is not kept, from one-hot to binary.
  wire [63:0] gap = ~s_tkeep & {s_tkeep[62:0], 1'b1};
  wire [6:0] size = {
    s_tkeep[63], |gap[63:32], |(gap & {2{32'hffff0000}}), |(gap & {4{16'hff00}}),
    |(gap & {8{8'hf0}}), |(gap & {16{4'hc}}), |(gap & {32{2'h2}})
  };
  wire is_runt = beats == 0 && !s_tkeep[pkt::ETHERNET_HEADER-1];

  always_comb begin
    beat           = '0;
    beat.link.port = s_tid;
    beat.data      = pkt::reverse_octets(s_tdata);
    beat.size      = s_tlast ? size : 7'(pkt::BEAT);
    beat.last      = s_tlast || at_limit;
    beat.damaged   = s_tlast ? s_tuser || is_runt || !s_tkeep[0] : at_limit;
  end

  always_ff @(posedge clk) begin
    if (s_tvalid && s_tready) beats <= s_tlast ? '0 : beats + 6'(!past_limit);
    if (rst) beats <= '0;
  end

  skid_buffer #(.WIDTH($bits(beat))) output_register (
      .clk, .rst,
      .s_valid(s_tvalid && !past_limit), .s_ready(s_tready), .s_data(beat),
      .m_valid, .m_ready, .m_data(m_beat)
  );
endmodule

`default_nettype wire
