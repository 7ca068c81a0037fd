// Carries out commands one at a time, and empties the tables at each start. A leg's RFCI map goes
// to a free slot before the record that names it, so the whole change takes effect in one clock.
`default_nettype none

module command_engine #(
    parameter int LEG_BITS = pkt::LEG_BITS,
    parameter int HOP_BITS = pkt::HOP_BITS,
    parameter int MAP_BITS = pkt::MAP_BITS
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 run,
    output logic                tables_ready,
    output logic                has_room,      // for one descriptor
    input  wire                 s_valid,
    input  wire [511:0]         s_data,
    input  wire                 s_last,
    output pkt::update_t        update,
    output logic                clear_valid,   // a leg's counters
    input  wire                 clear_ready,
    output logic [LEG_BITS-1:0] clear_leg,
    output logic                event_valid,
    input  wire                 event_ready,
    output abi::ring_header_t   event_header
);
  localparam int DESCRIPTOR_BITS = 8 * abi::RING_DESCRIPTOR_SIZE;
  localparam int MAP_WORDS = abi::LEG_RFCI_COUNT / 8;

  typedef enum logic [3:0] {
    STOPPED,
    SWEEPING,
    RECEIVING,
    DECODING,
    CLEARING,
    WRITING_MAP,
    WRITING,
    SETTLING,  // until no packet can be between the old record and its map, whose slot is free now
    ANSWERING
  } state_t;

  state_t state;
  logic [DESCRIPTOR_BITS-1:0] descriptor;
  logic [LEG_BITS-1:0] step;
  abi::fpga_leg_command_t command;
  abi::fpga_hop_command_t hop_command;
  abi::ring_header_t header;
  abi::leg_t leg;
  pkt::record_t record;
  pkt::hop_t hop;

  assign command = descriptor[$bits(command)-1:0];
  assign hop_command = descriptor[$bits(hop_command)-1:0];
  assign header = command.header;
  assign leg = command.leg;

  wire [511:0] rfci_map = leg.rfci_map;
  wire is_write = header.opcode == 8'(abi::RING_WRITE_LEG);
  wire is_delete = header.opcode == 8'(abi::RING_DELETE_LEG);
  wire is_hop = header.opcode == 8'(abi::FPGA_WRITE_NEXT_HOP);
  wire has_map = (leg.flags & 8'(abi::LEG_MAP_FLAGS)) != 0;
  wire is_current = header.version == 8'(abi::RING_ABI_VERSION);
  wire leg_fits = header.leg >> LEG_BITS == 0;
  wire hop_fits = header.leg >> HOP_BITS == 0 && header.leg != 32'(abi::NEXT_HOP_NONE);
  wire references_fit = command.map_slot >> MAP_BITS == 0 &&
                        (leg.to0.next_hop | leg.to1.next_hop) >> HOP_BITS == 0;
  wire unused = ^{descriptor, command, hop_command};

  record_packer packer (
      .leg, .map_slot(pkt::MAP_BITS'(command.map_slot)), .next_hop(hop_command.hop), .record, .hop
  );

  assign tables_ready = state != STOPPED && state != SWEEPING;
  assign has_room = state == RECEIVING;
  assign clear_valid = state == SWEEPING || state == CLEARING;
  assign clear_leg = state == SWEEPING ? step : LEG_BITS'(header.leg);
  assign event_valid = state == ANSWERING;

  always_comb begin
    event_header = header;
    event_header.version = 8'(abi::RING_ABI_VERSION);
    event_header.opcode = is_current && header.opcode == 8'(abi::RING_BARRIER)
                          ? 8'(abi::RING_DONE) : 8'(abi::RING_LEG_REFUSED);
  end

  always_ff @(posedge clk) begin
    if (s_valid) descriptor <= {s_data, descriptor[DESCRIPTOR_BITS-1:512]};
    step <= '0;
    case (state)
      STOPPED: if (run) state <= SWEEPING;
      SWEEPING: begin
        step <= step + LEG_BITS'(clear_ready);
        if (!run) state <= STOPPED;
        else if (&step && clear_ready) state <= RECEIVING;
      end
      RECEIVING: begin
        if (!run) state <= STOPPED;
        else if (s_valid && s_last) state <= DECODING;
      end
      DECODING: begin
        if (is_current && is_write && leg_fits && references_fit)
          state <= command.clear_counters != 0 ? CLEARING : has_map ? WRITING_MAP : WRITING;
        else if (is_current && ((is_delete && leg_fits) || (is_hop && hop_fits))) state <= WRITING;
        else state <= ANSWERING;
      end
      CLEARING: if (clear_ready) state <= has_map ? WRITING_MAP : WRITING;
      WRITING_MAP: begin
        step <= step + 1'b1;
        if (step == LEG_BITS'(MAP_WORDS - 1)) state <= WRITING;
      end
      WRITING: state <= SETTLING;
      SETTLING: begin
        step <= step + 1'b1;
        if (step == LEG_BITS'(pkt::TABLE_CLOCKS)) state <= RECEIVING;
      end
      default: if (event_ready) state <= RECEIVING;
    endcase
    if (rst) state <= STOPPED;
  end

  always_ff @(posedge clk) begin
    update.write_leg <= state == SWEEPING || (state == WRITING && !is_hop);
    update.write_hop <= state == SWEEPING || (state == WRITING && is_hop);
    update.write_map <= state == WRITING_MAP;
    update.record <= record;
    update.hop <= hop;
    update.map_word <= rfci_map[{step[2:0], 6'd0}+:64];
    if (state == WRITING_MAP) update.index <= {pkt::MAP_BITS'(command.map_slot), step[2:0]};
    else update.index <= pkt::LEG_BITS'(clear_leg);
    if (state == SWEEPING || is_delete) begin
      update.record.is_rtp  <= 1'b0;
      update.record.is_gtpu <= 1'b0;
      update.hop.mtu        <= '0;
    end
  end
endmodule

`default_nettype wire
