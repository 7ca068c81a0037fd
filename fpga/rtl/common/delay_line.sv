// Carries a value beside a pipeline of the same length. Only `valid` is reset, so that the data
// can live in shift-register LUTs.
`default_nettype none

module delay_line #(
    parameter int WIDTH  = 32,
    parameter int CLOCKS = 4
) (
    input  wire              clk,
    input  wire              rst,
    input  wire              enable,
    input  wire              s_valid,
    input  wire  [WIDTH-1:0] s_data,
    output logic             m_valid,
    output logic [WIDTH-1:0] m_data
);
  logic [CLOCKS-1:0] valid;
  (* mem2reg *) logic [WIDTH-1:0] data[CLOCKS];

  assign m_valid = valid[CLOCKS-1];
  assign m_data  = data[CLOCKS-1];

  always_ff @(posedge clk) begin
    if (enable) begin
      valid   <= CLOCKS'({valid, s_valid});
      data[0] <= s_data;
      for (int i = 1; i < CLOCKS; i++) data[i] <= data[i-1];
    end
    if (rst) valid <= '0;
  end
endmodule

`default_nettype wire
