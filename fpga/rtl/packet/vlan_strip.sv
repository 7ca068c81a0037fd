// Moves one 802.1Q tag from the frame to beat.link, so that later headers have fixed places.
`default_nettype none

module vlan_strip (
    input  wire             clk,
    input  wire             rst,
    input  wire             s_valid,
    output logic            s_ready,
    input  wire pkt::beat_t s_beat,
    output logic            m_valid,
    input  wire             m_ready,
    output pkt::beat_t      m_beat
);
  // A tagged frame's beat waits here, less four octets, for the first four of the next one.
  pkt::beat_t held, incoming, outgoing;
  logic held_valid, is_first;

  wire [511:0] data = s_beat.data;
  wire [511:0] held_data = held.data;
  wire finds_tag = data[415:400] == pkt::ETHERTYPE_VLAN &&
                   s_beat.size >= 7'(pkt::ETHERNET_HEADER + pkt::VLAN_TAG);
  wire needs_next = held_valid && held.link.has_tag && !held.last;
  wire absorbs_next = needs_next && s_beat.size <= 7'(pkt::VLAN_TAG);

  assign s_ready = !m_valid || m_ready;

  always_comb begin
    incoming = s_beat;
    if (is_first && finds_tag) begin
      incoming.link.has_tag = 1'b1;
      incoming.link.tag     = data[399:384];
      incoming.data         = {data[511:416], data[383:0], 32'd0};
      incoming.size         = s_beat.size - 7'(pkt::VLAN_TAG);
    end else if (needs_next) begin
      incoming.link = held.link;
      incoming.data = {data[479:0], 32'd0};
      incoming.size = s_beat.size - 7'(pkt::VLAN_TAG);
    end

    outgoing = held;
    if (needs_next) begin
      outgoing.data    = {held_data[511:32], data[511:480]};
      outgoing.size    = absorbs_next ? held.size + s_beat.size : 7'(pkt::BEAT);
      outgoing.last    = absorbs_next;
      outgoing.damaged = absorbs_next && s_beat.damaged;
    end
  end

  wire unused = ^held_data[31:0];

  always_ff @(posedge clk) begin
    if (s_ready) begin
      m_valid <= held_valid && (s_valid || !needs_next);
      m_beat  <= outgoing;
      if (s_valid || !needs_next) begin
        held_valid <= s_valid && !absorbs_next;
        held       <= incoming;
      end
      if (s_valid) is_first <= s_beat.last;
    end
    if (rst) begin
      m_valid    <= 1'b0;
      held_valid <= 1'b0;
      is_first   <= 1'b1;
    end
  end
endmodule

`default_nettype wire
