// Fills in the IP and UDP checksums of what the card made: forwarded packets, and entries on their
// way to the host. It sums the first beat itself and is told the sum of the others.
`default_nettype none

module checksum_filler (
    input  wire             clk,
    input  wire             rst,
    input  wire             s_valid,
    output logic            s_ready,
    input  wire pkt::beat_t s_beat,
    input  wire [15:0]      s_tail_sum,
    output logic            m_valid,
    input  wire             m_ready,
    output pkt::beat_t      m_beat
);
  pkt::headers_t blank, filled;
  pkt::beat_t summed;
  logic is_first, fills;
  logic [15:0] ip_sum, udp_sum;

  wire [511:0] words = blank;
  wire is_made_here = !s_beat.to_host || s_beat.kind == pkt::ENTRY;
  wire unused = ^words;

  assign s_ready = !m_valid || m_ready;

  always_comb begin
    blank              = s_beat.data;
    blank.ip_checksum  = '0;
    blank.udp_checksum = '0;
  end

  always_ff @(posedge clk) begin
    if (s_valid && s_ready) is_first <= s_beat.last;
    if (rst) is_first <= 1'b1;
  end

  word_sum #(.WORDS(pkt::IP_HEADER / 2)) ip (
      .clk, .enable(s_ready), .valid(1'b1), .restart(1'b1), .words(words[399:240]), .sum(ip_sum)
  );

  // The pseudo-header of RFC 768, and everything from the addresses on.
  word_sum #(.WORDS(3 + 19)) udp (
      .clk, .enable(s_ready), .valid(1'b1), .restart(1'b1),
      .words({s_tail_sum, blank.udp_length, 8'd0, pkt::PROTOCOL_UDP, words[303:0]}), .sum(udp_sum)
  );

  delay_line #(.WIDTH(1 + $bits(summed)), .CLOCKS(pkt::SUM_CLOCKS)) beside_sums (
      .clk, .rst, .enable(s_ready),
      .s_valid, .s_data({is_first && is_made_here, s_beat}),
      .m_valid, .m_data({fills, summed})
  );

  always_comb begin
    filled              = summed.data;
    filled.ip_checksum  = ~ip_sum;
    filled.udp_checksum = &udp_sum ? udp_sum : ~udp_sum;  // zero would mean that there is none

    m_beat = summed;
    if (fills) m_beat.data = filled;
  end
endmodule

`default_nettype wire
