// The beats of struct fpga_frame in, frames out. A slot with an impossible size has no frame.
`default_nettype none

module frame_unpacker (
    input  wire        clk,
    input  wire        rst,
    input  wire        s_valid,
    input  wire        s_is_header,
    input  wire [511:0] s_data,
    output logic [5:0] data_beats,   // that follow the last header
    output logic       m_valid,
    output pkt::beat_t m_beat
);
  abi::fpga_frame_header_t header;
  logic [11:0] left;
  logic port;

  assign header = s_data;
  wire [15:0] size = header.size;
  wire is_possible = size >= 16'(pkt::ETHERNET_HEADER) && size <= 16'(abi::FPGA_FRAME_MAX);
  wire unused = ^header;

  always_ff @(posedge clk) begin
    if (s_valid && s_is_header) begin
      data_beats <= is_possible ? size[11:6] + 6'(size[5:0] != 0) : '0;
      left       <= size[11:0];
      port       <= header.port != 0;
    end else if (s_valid) begin
      left <= left - 12'(pkt::BEAT);
    end

    m_valid          <= s_valid && !s_is_header && !rst;
    m_beat           <= '0;
    m_beat.link.port <= port;
    m_beat.data      <= pkt::reverse_octets(s_data);
    m_beat.last      <= left <= 12'(pkt::BEAT);
    m_beat.size      <= left < 12'(pkt::BEAT) ? left[6:0] : 7'(pkt::BEAT);
  end
endmodule

`default_nettype wire
