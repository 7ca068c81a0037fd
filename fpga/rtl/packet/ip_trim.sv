// Cuts a fast-path frame at the end of its IP packet, or marks it damaged if it ends before that.
// In every frame it zeroes the octets past the end, so that later sums need no masks.
`default_nettype none

module ip_trim (
    input  wire             clk,
    input  wire             rst,
    input  wire             s_valid,
    output logic            s_ready,
    input  wire pkt::beat_t s_beat,
    output logic            m_valid,
    input  wire             m_ready,
    output pkt::beat_t      m_beat
);
  pkt::headers_t headers;
  assign headers = s_beat.data;
  wire unused = ^headers;

  // First clock: how much of the packet is left at the start of this beat.
  pkt::beat_t beat;
  logic valid, is_first;
  logic [16:0] left;

  assign s_ready = !m_valid || m_ready;

  always_ff @(posedge clk) begin
    if (s_ready) valid <= s_valid;
    if (s_ready && s_valid) begin
      beat <= s_beat;
      is_first <= s_beat.last;
      left <= is_first ? 17'(headers.ip_length) + 17'(pkt::ETHERNET_HEADER) : left - 17'(pkt::BEAT);
    end
    if (rst) begin
      valid    <= 1'b0;
      is_first <= 1'b1;
    end
  end

  // Second clock. The packet's last beat is held back through any trailer, since the frame's last
  // beat may yet say that it is damaged.
  pkt::beat_t trimmed;
  logic in_trailer;

  wire is_packet = beat.kind != pkt::OTHER;
  wire ends_here = is_packet && left <= 17'(beat.size);

  always_comb begin
    trimmed = beat;
    trimmed.data = beat.data & pkt::octet_mask(ends_here ? left[6:0] : beat.size);
    if (ends_here) begin
      trimmed.size = left[6:0];
      trimmed.last = 1'b1;
    end else if (is_packet && beat.last) begin
      trimmed.damaged = 1'b1;
    end
  end

  always_ff @(posedge clk) begin
    if (s_ready) m_valid <= valid && (beat.last || !(ends_here || in_trailer));
    if (s_ready && valid) begin
      if (in_trailer) m_beat.damaged <= beat.damaged;
      else m_beat <= trimmed;
      in_trailer <= !beat.last && (ends_here || in_trailer);
    end
    if (rst) begin
      m_valid    <= 1'b0;
      in_trailer <= 1'b0;
    end
  end
endmodule

`default_nettype wire
