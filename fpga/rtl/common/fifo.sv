// A queue in RAM whose oldest entry waits at the output. The writer must know that there is room.
`default_nettype none

module fifo #(
    parameter int WIDTH = 32,
    parameter int DEPTH_BITS = 4
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 s_valid,
    input  wire  [WIDTH-1:0]    s_data,
    output logic                m_valid,
    input  wire                 m_ready,
    output logic [WIDTH-1:0]    m_data,
    output logic [DEPTH_BITS:0] level     // not counting the output
);
  // No entry is read in the clock that writes it, so the RAM needs no bypass.
  (* no_rw_check *) logic [WIDTH-1:0] entries[2**DEPTH_BITS];
  logic [DEPTH_BITS:0] written, read;

  wire fetch = written != read && (!m_valid || m_ready);
  assign level = written - read;

  always_ff @(posedge clk) begin
    if (s_valid) entries[written[DEPTH_BITS-1:0]] <= s_data;
    if (fetch) m_data <= entries[read[DEPTH_BITS-1:0]];
  end

  always_ff @(posedge clk) begin
    if (s_valid) written <= written + 1'b1;
    if (fetch) read <= read + 1'b1;
    m_valid <= fetch || (m_valid && !m_ready);
    if (rst) begin
      written <= '0;
      read    <= '0;
      m_valid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
