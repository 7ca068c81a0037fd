// Puts the tag in beat.link, if there is one, into the frame.
`default_nettype none

module vlan_insert (
    input  wire             clk,
    input  wire             rst,
    input  wire             s_valid,
    output logic            s_ready,
    input  wire pkt::beat_t s_beat,
    output logic            m_valid,
    input  wire             m_ready,
    output pkt::beat_t      m_beat
);
  logic [31:0] carried;  // what the tag pushed out of the previous beat
  logic [6:0] spilled;   // octets of that which need a beat of their own
  logic is_first, spilling;
  pkt::beat_t beat;

  wire [511:0] data = s_beat.data;
  wire advance = !m_valid || m_ready;
  wire spills = s_beat.link.has_tag && s_beat.size > 7'(pkt::BEAT - pkt::VLAN_TAG);

  assign s_ready = advance && !spilling;

  always_comb begin
    beat = s_beat;
    if (spilling) begin
      beat      = m_beat;
      beat.data = {carried, 480'd0};
      beat.size = spilled;
      beat.last = 1'b1;
    end else if (s_beat.link.has_tag) begin
      beat.data = is_first ? {data[511:416], pkt::ETHERTYPE_VLAN, s_beat.link.tag, data[415:32]}
                           : {carried, data[511:32]};
      beat.size = spills ? 7'(pkt::BEAT) : s_beat.size + 7'(pkt::VLAN_TAG);
      beat.last = s_beat.last && !spills;
    end
  end

  always_ff @(posedge clk) begin
    if (advance) begin
      m_valid  <= s_valid || spilling;
      m_beat   <= beat;
      spilling <= s_valid && s_ready && s_beat.last && spills;
    end
    if (s_valid && s_ready) begin
      carried  <= data[31:0];
      spilled  <= s_beat.size - 7'(pkt::BEAT - pkt::VLAN_TAG);
      is_first <= s_beat.last;
    end
    if (rst) begin
      m_valid  <= 1'b0;
      spilling <= 1'b0;
      is_first <= 1'b1;
    end
  end
endmodule

`default_nettype wire
