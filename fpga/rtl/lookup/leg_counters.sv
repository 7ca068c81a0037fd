// Packets and octets for each leg, one update a clock. Clearing or fetching a leg's figures takes
// a clock in which no packet is counted.
`default_nettype none

module leg_counters #(
    parameter int LEG_BITS = pkt::LEG_BITS
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 count,
    input  wire  [LEG_BITS-1:0] count_leg,
    input  wire  [11:0]         count_size,
    input  wire                 clear_valid,
    output logic                clear_ready,
    input  wire  [LEG_BITS-1:0] clear_leg,
    input  wire                 fetch_valid,
    output logic                fetch_ready,
    input  wire  [LEG_BITS-1:0] fetch_leg,
    output logic                fetched,
    output logic [63:0]         packets,      // of the leg fetched last
    output logic [63:0]         octets
);
  // A read misses the writes of this many operations before it, so those are kept at hand.
  localparam int RECENT = pkt::TABLE_CLOCKS + 1;

  logic [LEG_BITS-1:0] leg;
  logic [11:0] size, late_size;
  logic valid, counts, clears, late_valid, late_counts, late_clears;

  assign clear_ready = !count;
  assign fetch_ready = !count && !clear_valid;

  always_ff @(posedge clk) begin
    valid  <= (count || clear_valid || fetch_valid) && !rst;
    counts <= count;
    clears <= clear_valid && clear_ready;
    leg    <= count ? count_leg : clear_valid ? clear_leg : fetch_leg;
    size   <= count ? count_size : '0;
  end

  // Entry i is the operation that began i + 1 clocks ago; its result is the newest at RECENT - 1.
  (* mem2reg *) logic [LEG_BITS-1:0] earlier_leg[RECENT];
  (* mem2reg *) logic [127:0] results[RECENT];
  logic [RECENT-1:0] earlier_valid, same_leg, late_same_leg;
  logic [127:0] stored, latest;

  always_comb begin
    for (int i = 0; i < RECENT; i++) same_leg[i] = earlier_valid[i] && earlier_leg[i] == leg;

    latest = stored;
    for (int i = RECENT - 1; i >= 0; i--) if (late_same_leg[i]) latest = results[i];
  end

  delay_line #(.WIDTH(2 + 12 + RECENT), .CLOCKS(pkt::TABLE_CLOCKS)) beside_table (
      .clk, .rst, .enable(1'b1),
      .s_valid(valid), .s_data({counts, clears, size, same_leg}),
      .m_valid(late_valid), .m_data({late_counts, late_clears, late_size, late_same_leg})
  );

  table_ram #(.WIDTH(128), .INDEX_BITS(LEG_BITS)) figures (
      .clk, .write(earlier_valid[RECENT-1]), .write_index(earlier_leg[RECENT-1]),
      .write_data(results[0]), .read_index(leg), .read_data(stored)
  );

  wire fetches = late_valid && !late_counts && !late_clears;

  always_ff @(posedge clk) begin
    earlier_valid  <= rst ? '0 : RECENT'({earlier_valid, valid});
    earlier_leg[0] <= leg;
    results[0]     <= late_clears ? '0 : {latest[127:64] + 64'(late_counts),
                                          latest[63:0] + 64'(late_size)};
    for (int i = 1; i < RECENT; i++) begin
      earlier_leg[i] <= earlier_leg[i-1];
      results[i]     <= results[i-1];
    end
    fetched <= fetches;
    if (fetches) {packets, octets} <= latest;
  end
endmodule

`default_nettype wire
