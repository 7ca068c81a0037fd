// Watches trimmed frames go by and says of each whether it is sound: undamaged and, if it is for
// the fast path, right in its IP and UDP checksums. The rewritten packet gets new checksums, so a
// fault that passed here would be hidden from the receiver.
`default_nettype none

module frame_check (
    input  wire             clk,
    input  wire             rst,
    input  wire             s_valid,
    input  wire pkt::beat_t s_beat,
    output logic            m_valid,
    output logic            m_sound
);
  pkt::headers_t headers;
  logic is_first, had_no_checksum;
  logic [15:0] ip_sum, udp_sum;
  logic damaged, is_other, has_no_checksum;

  assign headers = s_beat.data;
  wire [511:0] data = s_beat.data;
  wire no_checksum = is_first ? headers.udp_checksum == 0 : had_no_checksum;
  // The pseudo-header of RFC 768, and everything from the addresses on.
  wire [511:0] udp_words = 512'({headers.udp_length, 8'd0, pkt::PROTOCOL_UDP, data[303:0]});
  wire unused = ^{headers, s_beat};

  always_ff @(posedge clk) begin
    if (s_valid) begin
      is_first        <= s_beat.last;
      had_no_checksum <= no_checksum;
    end
    if (rst) is_first <= 1'b1;
  end

  word_sum #(.WORDS(pkt::IP_HEADER / 2)) ip (
      .clk, .enable(1'b1), .valid(s_valid && is_first), .restart(1'b1),
      .words(data[399:240]), .sum(ip_sum)
  );

  word_sum udp (
      .clk, .enable(1'b1), .valid(s_valid), .restart(is_first),
      .words(is_first ? udp_words : data), .sum(udp_sum)
  );

  delay_line #(.WIDTH(3), .CLOCKS(pkt::SUM_CLOCKS)) beside_sums (
      .clk, .rst, .enable(1'b1),
      .s_valid(s_valid && s_beat.last),
      .s_data({s_beat.damaged, s_beat.kind == pkt::OTHER, no_checksum}),
      .m_valid, .m_data({damaged, is_other, has_no_checksum})
  );

  assign m_sound = !damaged && (is_other || (&ip_sum && (has_no_checksum || &udp_sum)));
endmodule

`default_nettype wire
