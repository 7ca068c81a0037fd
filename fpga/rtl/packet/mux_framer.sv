// The second half of splitting: makes of each head and body the frame that would have carried the
// entry by itself. Its checksums are left for checksum_filler.
`default_nettype none

module mux_framer (
    input  wire                      clk,
    input  wire                      rst,
    input  wire                      s_valid,
    output logic                     s_ready,
    input  wire pkt::beat_t          s_beat,
    input  wire                      s_is_head,
    input  wire [8*pkt::HEADERS-1:0] s_headers,
    output logic                     m_valid,
    input  wire                      m_ready,
    output pkt::beat_t               m_beat
);
  // Each beat that leaves is this many octets from before, and the first GAP of a body beat.
  localparam int CARRIED = pkt::HEADERS + abi::RTP_HEADER_SIZE;
  localparam int GAP = pkt::BEAT - CARRIED;

  logic [8*CARRIED-1:0] carried;
  logic [6:0] spilled;  // octets of `carried` that need a beat of their own
  logic spilling;
  pkt::headers_t headers;
  pkt::beat_t beat;

  wire [511:0] head = s_beat.data;
  wire [511:0] body = s_beat.data & pkt::octet_mask(s_beat.size);
  wire [511:0] framed = headers;
  wire is_body = !s_is_head && (s_beat.kind == pkt::ENTRY || s_beat.kind == pkt::BAD_ENTRY);
  wire spills = s_beat.size > 7'(GAP);
  wire advance = !m_valid || m_ready;
  wire unused = ^{head, framed};

  // A head sends nothing, so it can be taken while the entry before it spills.
  assign s_ready = advance && (!spilling || s_is_head);

  always_comb begin
    headers             = {s_headers, head[471-:8*pkt::VISIBLE]};
    headers.port        = {head[510:496], 1'b0};
    headers.source_port = {head[486:472], 1'b0};
    headers.udp_length  = 16'(head[495:488]) + 16'(pkt::UDP_HEADER);
    headers.ip_length   = 16'(head[495:488]) + 16'(pkt::UDP_HEADER + pkt::IP_HEADER);
  end

  always_comb begin
    beat = s_beat;
    if (spilling) begin
      beat      = m_beat;
      beat.data = {carried, {8 * GAP{1'b0}}};
      beat.size = spilled;
      beat.last = 1'b1;
    end else if (is_body) begin
      beat.data = {carried, body[511-:8*GAP]};
      beat.size = spills ? 7'(pkt::BEAT) : s_beat.size + 7'(CARRIED);
      beat.last = s_beat.last && !spills;
    end
  end

  always_ff @(posedge clk) begin
    if (advance) begin
      m_valid  <= spilling || (s_valid && !s_is_head);
      m_beat   <= beat;
      spilling <= s_valid && s_ready && is_body && s_beat.last && spills;
    end
    if (s_valid && s_ready) begin
      carried <= s_is_head ? framed[511-:8*CARRIED] : body[8*CARRIED-1:0];
      spilled <= s_beat.size - 7'(GAP);
    end
    if (rst) begin
      m_valid  <= 1'b0;
      spilling <= 1'b0;
    end
  end
endmodule

`default_nettype wire
