// Frames in, the beats of struct fpga_frame out.
`default_nettype none

module frame_packer (
    input  wire             clk,
    input  wire             rst,
    input  wire             s_valid,
    output logic            s_ready,
    input  wire pkt::beat_t s_beat,
    input  wire [11:0]      s_size,
    output logic            m_valid,
    input  wire             m_ready,
    output logic [511:0]    m_data,
    output logic            m_last,
    output logic [5:0]      m_more_beats
);
  abi::fpga_frame_header_t header;
  logic at_header;

  wire unused = ^s_beat;

  always_comb begin
    header      = '0;
    header.size = 16'(s_size);
    header.port = 8'(s_beat.link.port);
  end

  assign m_valid = s_valid;
  assign m_data = at_header ? header : pkt::reverse_octets(s_beat.data);
  assign m_last = !at_header && s_beat.last;
  assign m_more_beats = s_size[11:6] + 6'(s_size[5:0] != 0);
  assign s_ready = m_ready && !at_header;

  always_ff @(posedge clk) begin
    if (m_valid && m_ready) at_header <= m_last;
    if (rst) at_header <= 1'b1;
  end
endmodule

`default_nettype wire
