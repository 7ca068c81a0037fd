// Sets beat.kind and beat.address. The fast path takes whole IPv4 UDP datagrams, without IP
// options, that come to a user-plane port of an address on that link. Everything else is OTHER.
`default_nettype none

module classifier (
    input  wire             clk,
    input  wire             rst,
    input  wire             forward,  // if low, everything is OTHER
    input  wire pkt::plan_t plan,
    input  wire             s_valid,
    output logic            s_ready,
    input  wire pkt::beat_t s_beat,
    output logic            m_valid,
    input  wire             m_ready,
    output pkt::beat_t      m_beat
);
  localparam int ADDRESSES = abi::LEG_MAX_LOCAL_ADDRESSES;

  pkt::headers_t headers;
  assign headers = s_beat.data;
  wire [32*ADDRESSES-1:0] addresses = plan.addresses;
  wire unused = ^{headers, plan};

  // First clock: compare.
  pkt::beat_t beat;
  logic valid, is_first, is_datagram, is_gtpu, is_mux;
  logic [ADDRESSES-1:0] is_address;
  logic [16:0] port_offset;

  assign s_ready = !m_valid || m_ready;

  always_ff @(posedge clk) begin
    if (s_ready) begin
      valid <= s_valid;
      beat <= s_beat;
      is_datagram <= forward && s_beat.size >= 7'(pkt::HEADERS) &&
          headers.ethertype == pkt::ETHERTYPE_IPV4 && headers.version == pkt::IPV4_NO_OPTIONS &&
          (headers.fragment & 16'h3fff) == 0 && headers.protocol == pkt::PROTOCOL_UDP &&
          headers.udp_length >= 16'(pkt::UDP_HEADER) &&
          17'(headers.udp_length) + 17'(pkt::IP_HEADER) == 17'(headers.ip_length);
      is_gtpu <= headers.port == 16'(abi::GTPU_PORT);
      is_mux <= headers.port == plan.mux_port && plan.mux_port != 0 &&
          headers.udp_length != 16'(pkt::UDP_HEADER);
      port_offset <= 17'(headers.port) - 17'(plan.first_port);
      for (int i = 0; i < ADDRESSES; i++)
        is_address[i] <= headers.destination == addresses[32*i+:32];
    end
    if (rst) valid <= 1'b0;
  end

  // Second clock: conclude.
  pkt::beat_t classified;
  logic [3:0] address;
  wire [2*ADDRESSES-1:0] address_ports = plan.address_ports;
  wire [ADDRESSES-1:0] found = is_address & address_ports[{beat.link.port, 4'd0}+:ADDRESSES];

  always_comb begin
    address = '0;
    for (int i = 0; i < ADDRESSES; i++) address = address | (found[i] ? 4'(i) : 4'd0);

    classified = beat;
    classified.address = is_first ? address : m_beat.address;
    if (!is_first) classified.kind = m_beat.kind;
    else if (!is_datagram || found == 0) classified.kind = pkt::OTHER;
    else if (is_gtpu) classified.kind = pkt::GTPU;
    else if (is_mux) classified.kind = pkt::MUX;
    else if (port_offset < {plan.port_pairs, 1'b0}) classified.kind = pkt::RTP;
    else classified.kind = pkt::OTHER;
  end

  always_ff @(posedge clk) begin
    if (s_ready) m_valid <= valid;
    if (s_ready && valid) begin
      m_beat   <= classified;
      is_first <= beat.last;
    end
    if (rst) begin
      m_valid  <= 1'b0;
      is_first <= 1'b1;
    end
  end
endmodule

`default_nettype wire
