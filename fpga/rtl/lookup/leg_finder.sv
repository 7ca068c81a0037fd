// forward_find_leg() of dataplane/forward.h: from an item's first beat to its leg, and the few
// facts about it that the later steps need.
`default_nettype none

module leg_finder (
    input  wire             clk,
    input  wire             rst,
    input  wire pkt::plan_t plan,
    input  wire             s_valid,
    input  wire pkt::beat_t s_beat,
    output logic            m_valid,
    output pkt::arrival_t   m_arrival
);
  localparam int IUUP_TOP = 8 * (pkt::VISIBLE - abi::RTP_HEADER_SIZE) - 1;

  pkt::headers_t headers;
  assign headers = s_beat.data;
  wire [175:0] payload = headers.payload;
  wire [15:0] size = headers.udp_length - 16'(pkt::UDP_HEADER);
  wire [7:0] rtp_flags = payload[175:168];
  wire [3:0] pdu_type = payload[IUUP_TOP-:4];
  wire is_rtcp = s_beat.kind != pkt::GTPU && (headers.port & 16'd1) != 0;
  wire is_rtp = s_beat.kind != pkt::GTPU && !is_rtcp;
  wire [16*pkt::LEG_BITS-1:0] first_legs = plan.first_legs;
  wire unused = ^{headers, s_beat, plan};

  // First clock: read the headers.
  pkt::arrival_t facts;
  logic valid, is_first, is_other, is_bad_entry;
  logic [16:0] port_offset;
  logic [pkt::LEG_BITS-1:0] first_leg;
  logic [4:0] gtpu_verdict;

  gtpu_check gtpu (.clk, .message(payload), .size, .verdict(gtpu_verdict));

  always_ff @(posedge clk) begin
    valid <= s_valid && is_first;
    if (s_valid) is_first <= s_beat.last;
    is_other     <= s_beat.kind == pkt::OTHER;
    is_bad_entry <= s_beat.kind == pkt::BAD_ENTRY;
    port_offset  <= 17'(headers.port) - 17'(plan.first_port);
    for (int i = 0; i < abi::LEG_MAX_LOCAL_ADDRESSES; i++)
      if (s_beat.address == 4'(i)) first_leg <= first_legs[pkt::LEG_BITS*i+:pkt::LEG_BITS];

    facts <= '0;
    facts.is_gtpu <= s_beat.kind == pkt::GTPU;
    facts.is_rtcp <= is_rtcp;
    facts.is_entry <= s_beat.kind == pkt::ENTRY;
    facts.more_entries <= s_beat.more_entries;
    facts.address <= s_beat.address;
    facts.source <= headers.source;
    facts.ip_length <= headers.ip_length;
    facts.teid <= payload[143:112];
    facts.rtp_is_sound <= rtp_flags[7:6] == 2'(abi::RTP_VERSION) &&
        size >= (is_rtcp ? 16'(abi::RTCP_HEADER_SIZE) : 16'(abi::RTP_HEADER_SIZE));
    facts.rtp_is_plain <= (rtp_flags & 8'(abi::RTP_HAS_EXTENSION | abi::RTP_CSRC_COUNT)) == 0;
    facts.is_iuup_control <= is_rtp && size > 16'(abi::RTP_HEADER_SIZE) &&
        pdu_type == 4'(abi::IUUP_CONTROL);
    facts.is_iuup_data <= is_rtp && pdu_type <= 4'(abi::IUUP_DATA) &&
        size >= 16'(abi::RTP_HEADER_SIZE + abi::IUUP_SHORT_HEADER_SIZE);
    facts.rfci <= payload[IUUP_TOP-10-:6];

    if (rst) begin
      valid    <= 1'b0;
      is_first <= 1'b1;
    end
  end

  // Second clock: the leg.
  always_ff @(posedge clk) begin
    m_valid <= valid && !rst;
    m_arrival <= facts;
    m_arrival.leg <= facts.is_gtpu ? pkt::LEG_BITS'(facts.teid) & plan.tunnel_mask
                                   : first_leg + pkt::LEG_BITS'(port_offset[15:1]);
    if (is_other) m_arrival.verdict <= abi::VERDICT_SLOW_PATH;
    else if (is_bad_entry) m_arrival.verdict <= abi::DROP_MALFORMED_MUX;
    else if (facts.is_gtpu) m_arrival.verdict <= gtpu_verdict;
    else if (port_offset < {plan.port_pairs, 1'b0}) m_arrival.verdict <= abi::VERDICT_FORWARD;
    else m_arrival.verdict <= abi::DROP_UNKNOWN_LEG;
  end
endmodule

`default_nettype wire
