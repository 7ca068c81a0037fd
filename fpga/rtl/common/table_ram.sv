// One write and one read a clock. Data follows its address by pkt::TABLE_CLOCKS, and shows the
// writes of all earlier clocks. An entry is one word, so a reader never sees half of a change.
`default_nettype none

module table_ram #(
    parameter int WIDTH = 32,
    parameter int INDEX_BITS = 4
) (
    input  wire                   clk,
    input  wire                   write,
    input  wire  [INDEX_BITS-1:0] write_index,
    input  wire  [WIDTH-1:0]      write_data,
    input  wire  [INDEX_BITS-1:0] read_index,
    output logic [WIDTH-1:0]      read_data
);
  logic [WIDTH-1:0] entries[2**INDEX_BITS];
  logic [WIDTH-1:0] fetched;
  (* mem2reg *) logic [WIDTH-1:0] stages[pkt::TABLE_CLOCKS-1];

  assign read_data = stages[pkt::TABLE_CLOCKS-2];

  always_ff @(posedge clk) begin
    if (write) entries[write_index] <= write_data;
    fetched <= entries[read_index];
  end

  always_ff @(posedge clk) begin
    stages[0] <= fetched;
    for (int i = 1; i < pkt::TABLE_CLOCKS - 1; i++) stages[i] <= stages[i-1];
  end
endmodule

`default_nettype wire
