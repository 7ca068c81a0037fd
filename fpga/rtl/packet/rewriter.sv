// Gives a forwarded packet its new headers, all but the checksums. The host's pass unchanged.
`default_nettype none

module rewriter (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  s_valid,
    output logic                 s_ready,
    input  wire pkt::beat_t      s_beat,
    input  wire pkt::departure_t s_departure,
    input  wire [15:0]           s_tail_sum,
    output logic                 m_valid,
    input  wire                  m_ready,
    output pkt::beat_t           m_beat,
    output logic [15:0]          m_tail_sum
);
  localparam logic [7:0] TTL = 8'd64;
  localparam int TEID_SHIFT = 8 * (pkt::VISIBLE - abi::GTPU_HEADER_SIZE);
  localparam int IUUP_SHIFT = 8 * (pkt::VISIBLE - abi::RTP_HEADER_SIZE - 4);

  pkt::headers_t arrived, headers;
  pkt::beat_t beat;
  logic is_first;
  logic [15:0] id;

  assign arrived = s_beat.data;
  wire [175:0] flip = 176'(s_departure.flip);

  always_comb begin
    headers             = arrived;
    headers.macs        = s_departure.macs;
    headers.tos         = {s_departure.dscp, 2'b00};
    headers.id          = id;
    headers.fragment    = '0;  // routers may fragment: TS 25.414 6.1.3.3
    headers.ttl         = TTL;
    headers.source      = s_departure.source;
    headers.destination = s_departure.destination;
    headers.source_port = s_departure.source_port;
    headers.port        = s_departure.port;
    headers.payload     = arrived.payload ^
                          (s_beat.kind == pkt::GTPU ? flip << TEID_SHIFT : flip << IUUP_SHIFT);

    beat = s_beat;
    if (!s_beat.to_host) begin
      beat.link = {s_departure.link_port, s_departure.vlan != 0, 16'(s_departure.vlan)};
      if (is_first) beat.data = headers;
    end
  end

  always_ff @(posedge clk) begin
    if (s_valid && s_ready) is_first <= s_beat.last;
    if (s_valid && s_ready && is_first && !s_beat.to_host) id <= id + 1'b1;
    if (rst) begin
      is_first <= 1'b1;
      id       <= '0;
    end
  end

  skid_buffer #(.WIDTH($bits(beat) + 16)) output_register (
      .clk, .rst,
      .s_valid, .s_ready, .s_data({beat, s_tail_sum}),
      .m_valid, .m_ready, .m_data({m_beat, m_tail_sum})
  );
endmodule

`default_nettype wire
