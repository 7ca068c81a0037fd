// Watches items go by and decides on each, as forward_decide() does. It takes one a clock and
// never stalls, so an item reads its RFCI map a fixed time after its leg.
`default_nettype none

module lookup #(
    parameter int LEG_BITS = pkt::LEG_BITS,
    parameter int HOP_BITS = pkt::HOP_BITS,
    parameter int MAP_BITS = pkt::MAP_BITS
) (
    input  wire               clk,
    input  wire               rst,
    input  wire pkt::plan_t   plan,
    input  wire pkt::update_t update,
    input  wire               s_valid,
    input  wire pkt::beat_t   s_beat,
    output logic              m_valid,
    output pkt::decision_t    m_decision
);
  localparam int ADMISSION_CLOCKS = 2;

  // The leg.
  pkt::arrival_t found, arrival;
  pkt::record_t record;
  logic found_valid, arrival_valid;

  leg_finder finder (.*, .m_valid(found_valid), .m_arrival(found));

  table_ram #(.WIDTH($bits(record)), .INDEX_BITS(LEG_BITS)) legs (
      .clk, .write(update.write_leg), .write_index(LEG_BITS'(update.index)),
      .write_data(update.record), .read_index(LEG_BITS'(found.leg)), .read_data(record)
  );

  delay_line #(.WIDTH($bits(found)), .CLOCKS(pkt::TABLE_CLOCKS)) beside_legs (
      .clk, .rst, .enable(1'b1),
      .s_valid(found_valid), .s_data(found), .m_valid(arrival_valid), .m_data(arrival)
  );

  // What the leg refers to. Each path has its own copy of the next hops.
  pkt::arrival_t late_arrival;
  pkt::record_t late_record;
  pkt::hop_t hop0, hop1;
  logic [63:0] map_word;
  logic [4:0] admitted, late_verdict;
  logic [1:0] maps, late_maps;
  logic late_valid, unused_valid;

  wire [5:0] rfci = arrival.rfci;
  wire [5:0] late_rfci = late_arrival.rfci;
  wire [7:0] mapped_rfci = map_word[{late_rfci[2:0], 3'd0}+:8];

  admission admit (.clk, .arrival, .record, .verdict(admitted), .maps);

  table_ram #(.WIDTH(64), .INDEX_BITS(MAP_BITS + 3)) rfci_maps (
      .clk, .write(update.write_map), .write_index((MAP_BITS + 3)'(update.index)),
      .write_data(update.map_word),
      .read_index({MAP_BITS'(record.map_slot), rfci[5:3]}), .read_data(map_word)
  );

  table_ram #(.WIDTH($bits(hop0)), .INDEX_BITS(HOP_BITS)) hops0 (
      .clk, .write(update.write_hop), .write_index(HOP_BITS'(update.index)),
      .write_data(update.hop), .read_index(HOP_BITS'(record.to0.next_hop)), .read_data(hop0)
  );

  table_ram #(.WIDTH($bits(hop1)), .INDEX_BITS(HOP_BITS)) hops1 (
      .clk, .write(update.write_hop), .write_index(HOP_BITS'(update.index)),
      .write_data(update.hop), .read_index(HOP_BITS'(record.to1.next_hop)), .read_data(hop1)
  );

  delay_line #(.WIDTH($bits(arrival) + $bits(record)), .CLOCKS(pkt::TABLE_CLOCKS)) beside_hops (
      .clk, .rst, .enable(1'b1),
      .s_valid(arrival_valid), .s_data({arrival, record}),
      .m_valid(late_valid), .m_data({late_arrival, late_record})
  );

  delay_line #(.WIDTH(5 + 2), .CLOCKS(pkt::TABLE_CLOCKS - ADMISSION_CLOCKS)) after_admission (
      .clk, .rst, .enable(1'b1),
      .s_valid(1'b1), .s_data({admitted, maps}),
      .m_valid(unused_valid), .m_data({late_verdict, late_maps})
  );

  // The decision.
  pkt::departure_t out0, out1;
  pkt::outcome_t outcome;
  logic [1:0] wanted, blocked;
  logic more_entries;

  wire unused = ^{late_record, rfci, late_rfci, update};

  path_planner path0 (
      .clk, .plan, .arrival(late_arrival), .dscp(late_record.dscp), .path(late_record.to0),
      .hop(hop0), .maps(late_maps[0]), .mapped_rfci,
      .wanted(wanted[0]), .blocked(blocked[0]), .departure(out0)
  );

  path_planner path1 (
      .clk, .plan, .arrival(late_arrival), .dscp(late_record.dscp), .path(late_record.to1),
      .hop(hop1), .maps(late_maps[1]), .mapped_rfci,
      .wanted(wanted[1]), .blocked(blocked[1]), .departure(out1)
  );

  always_ff @(posedge clk) begin
    m_valid <= late_valid && !rst;
    more_entries <= late_arrival.more_entries;
    outcome.verdict <= late_verdict;
    outcome.leg <= late_arrival.leg;
    outcome.payload_size <= 12'(late_arrival.ip_length) - 12'(pkt::IP_HEADER + pkt::UDP_HEADER);
  end

  always_comb begin
    m_decision = {outcome, more_entries, wanted, out0, out1};
    if (outcome.verdict == abi::VERDICT_FORWARD) begin
      if (wanted == 0) m_decision.outcome.verdict = abi::DROP_UNMAPPED_RFCI;
      else if ((wanted & blocked) != 0) m_decision.outcome.verdict = abi::VERDICT_SLOW_PATH;
    end
  end
endmodule

`default_nettype wire
