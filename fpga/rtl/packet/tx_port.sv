// Beats in, AXI4-Stream out. Short frames are padded with zeros, which the 100G MAC doesn't do.
`default_nettype none

module tx_port (
    input  wire             clk,
    input  wire             rst,
    input  wire             s_valid,
    output logic            s_ready,
    input  wire pkt::beat_t s_beat,
    output logic            m_tvalid,
    input  wire             m_tready,
    output logic [511:0]    m_tdata,
    output logic [63:0]     m_tkeep,
    output logic            m_tlast,
    output logic            m_tdest
);
  logic is_first;

  wire [511:0] data = pkt::reverse_octets(s_beat.data & pkt::octet_mask(s_beat.size));
  wire [63:0] padding = is_first ? ~({64{1'b1}} << pkt::ETHERNET_MINIMUM) : 64'd0;
  wire [63:0] keep = ~({64{1'b1}} << s_beat.size) | padding;
  wire unused = ^s_beat;

  always_ff @(posedge clk) begin
    if (s_valid && s_ready) is_first <= s_beat.last;
    if (rst) is_first <= 1'b1;
  end

  skid_buffer #(.WIDTH(2 + 64 + 512)) output_register (
      .clk, .rst,
      .s_valid, .s_ready, .s_data({s_beat.link.port, s_beat.last, keep, data}),
      .m_valid(m_tvalid), .m_ready(m_tready), .m_data({m_tdest, m_tlast, m_tkeep, m_tdata})
  );
endmodule

`default_nettype wire
