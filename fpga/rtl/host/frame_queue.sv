// Store and forward: a frame comes out only when it is all there, so its size is known and it has
// no gaps. A frame that finds no room is dropped whole.
`default_nettype none

module frame_queue #(
    parameter int DEPTH_BITS = 9
) (
    input  wire             clk,
    input  wire             rst,
    output logic            has_room,  // for the longest frame
    output logic            dropped,
    input  wire             s_valid,
    input  wire pkt::beat_t s_beat,
    output logic            m_valid,
    input  wire             m_ready,
    output pkt::beat_t      m_beat,
    output logic [11:0]     m_size
);
  logic [DEPTH_BITS:0] level, unused_level;
  logic [5:0] beats_in;
  logic was_kept, has_beat, has_size;

  wire keep = beats_in == 0 ? has_room : was_kept;
  wire [11:0] size = {beats_in, 6'd0} + 12'(s_beat.size);

  assign m_valid = has_beat && has_size;

  always_ff @(posedge clk) begin
    has_room <= level < (DEPTH_BITS + 1)'(2 ** DEPTH_BITS - abi::FPGA_FRAME_BEATS - 1);
    dropped  <= s_valid && s_beat.last && !keep;
    if (s_valid) begin
      beats_in <= s_beat.last ? '0 : beats_in + 1'b1;
      was_kept <= keep;
    end
    if (rst) beats_in <= '0;
  end

  fifo #(.WIDTH($bits(s_beat)), .DEPTH_BITS(DEPTH_BITS)) beats (
      .clk, .rst, .s_valid(s_valid && keep), .s_data(s_beat), .level,
      .m_valid(has_beat), .m_ready(m_valid && m_ready), .m_data(m_beat)
  );

  fifo #(.WIDTH(12), .DEPTH_BITS(DEPTH_BITS)) sizes (
      .clk, .rst, .s_valid(s_valid && keep && s_beat.last), .s_data(size), .level(unused_level),
      .m_valid(has_size), .m_ready(m_valid && m_ready && m_beat.last), .m_data(m_size)
  );
endmodule

`default_nettype wire
