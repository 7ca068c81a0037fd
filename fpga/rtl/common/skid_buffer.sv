// A register on both the data and the ready of a stream, at full rate.
`default_nettype none

module skid_buffer #(
    parameter int WIDTH = 32
) (
    input  wire              clk,
    input  wire              rst,
    input  wire              s_valid,
    output logic             s_ready,
    input  wire  [WIDTH-1:0] s_data,
    output logic             m_valid,
    input  wire              m_ready,
    output logic [WIDTH-1:0] m_data
);
  logic [WIDTH-1:0] spare;  // in use while s_ready is low

  always_ff @(posedge clk) begin
    if (s_ready) spare <= s_data;
    if (!m_valid || m_ready) begin
      m_valid <= s_valid || !s_ready;
      m_data  <= s_ready ? s_data : spare;
      s_ready <= 1'b1;
    end else if (s_valid) begin
      s_ready <= 1'b0;
    end
    if (rst) begin
      m_valid <= 1'b0;
      s_ready <= 1'b1;
    end
  end
endmodule

`default_nettype wire
