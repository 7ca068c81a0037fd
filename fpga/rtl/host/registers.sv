// The registers of drivers/fpga/abi.h. The plan and the host's ring counts can only be written.
`default_nettype none

module registers #(
    parameter int LEG_BITS = pkt::LEG_BITS,
    parameter int HOP_BITS = pkt::HOP_BITS,
    parameter int MAP_BITS = pkt::MAP_BITS
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 write,
    input  wire  [11:0]         write_address,
    input  wire  [31:0]         write_data,
    input  wire  [11:0]         read_address,
    output logic [31:0]         read_data,
    output logic                run,
    output logic                forward,
    output pkt::plan_t          plan,
    output logic [63:0]         memory_base,
    output logic [31:0]         commands_produced,
    output logic [31:0]         events_consumed,
    output logic [31:0]         to_host_consumed,
    output logic [31:0]         from_host_produced,
    input  wire                 rings_idle,
    input  wire                 tables_ready,
    input  wire                 memory_failed,
    input  wire                 verdict_valid,
    input  wire  [4:0]          verdict,
    input  wire                 host_overflow,
    output logic                fetch_valid,
    input  wire                 fetch_ready,
    output logic [LEG_BITS-1:0] fetch_leg,
    input  wire                 fetched,
    input  wire  [63:0]         leg_packets,
    input  wire  [63:0]         leg_octets
);
  logic started, forwarding, memory_error, fetching;
  logic [16*32-1:0] addresses;
  logic [16*pkt::LEG_BITS-1:0] first_legs;
  logic [31:0] address_ports;
  logic [15:0] first_port, port_pairs, mux_port;
  logic [pkt::LEG_BITS-1:0] tunnel_mask;

  assign run = started && !memory_error;
  assign forward = forwarding && run && tables_ready;
  assign plan = {
    addresses, first_legs, address_ports, tunnel_mask, first_port, port_pairs, mux_port
  };

  always_ff @(posedge clk) begin
    if (fetch_ready) fetch_valid <= 1'b0;
    if (fetched) fetching <= 1'b0;
    memory_error <= started && (memory_error || memory_failed);

    if (write) begin
      case (write_address)
        abi::REG_CONTROL: begin
          started    <= (write_data & 32'(abi::FPGA_CONTROL_RUN)) != 0;
          forwarding <= (write_data & 32'(abi::FPGA_CONTROL_FORWARD)) != 0;
        end
        abi::REG_MEMORY:             memory_base[31:0] <= write_data;
        abi::REG_MEMORY + 12'd4:     memory_base[63:32] <= write_data;
        abi::REG_COMMANDS_PRODUCED:  commands_produced <= write_data;
        abi::REG_EVENTS_CONSUMED:    events_consumed <= write_data;
        abi::REG_TO_HOST_CONSUMED:   to_host_consumed <= write_data;
        abi::REG_FROM_HOST_PRODUCED: from_host_produced <= write_data;
        abi::REG_TUNNEL_MASK:        tunnel_mask <= pkt::LEG_BITS'(write_data);
        abi::REG_FIRST_PORT:         first_port <= write_data[15:0];
        abi::REG_PORT_PAIRS:         port_pairs <= write_data[15:0];
        abi::REG_MUX_PORT:           mux_port <= write_data[15:0];
        abi::REG_ADDRESS_PORTS:      address_ports <= write_data;
        abi::REG_LEG_SELECT: begin
          fetch_leg   <= LEG_BITS'(write_data);
          fetch_valid <= 1'b1;
          fetching    <= 1'b1;
        end
        default: ;
      endcase
      for (int i = 0; i < abi::LEG_MAX_LOCAL_ADDRESSES; i++) begin
        if (write_address == abi::REG_ADDRESSES + 12'(4 * i)) addresses[32*i+:32] <= write_data;
        if (write_address == abi::REG_FIRST_LEGS + 12'(4 * i))
          first_legs[pkt::LEG_BITS*i+:pkt::LEG_BITS] <= pkt::LEG_BITS'(write_data);
      end
    end

    if (!started) {commands_produced, events_consumed, to_host_consumed, from_host_produced} <= '0;
    if (rst) {started, forwarding, memory_error, fetch_valid, fetching} <= '0;
  end

  (* mem2reg *) logic [63:0] counters[abi::FPGA_COUNTER_COUNT];

  always_ff @(posedge clk) begin
    for (int i = 0; i < abi::FPGA_COUNTER_COUNT; i++) begin
      if (!started) counters[i] <= '0;
      else if (i == abi::FPGA_COUNTER_HOST_OVERFLOW ? host_overflow
                                                    : verdict_valid && verdict == 5'(i))
        counters[i] <= counters[i] + 1;
    end
  end

  wire [31:0] status = (!started && rings_idle && !tables_ready ? abi::FPGA_STATUS_STOPPED : 0) |
                       (run && tables_ready ? abi::FPGA_STATUS_READY : 0) |
                       (fetching ? abi::FPGA_STATUS_FETCHING_LEG : 0) |
                       (memory_error ? abi::FPGA_STATUS_MEMORY_ERROR : 0);
  wire [11:0] wide_address = {read_address[11:3], 3'd0};
  logic [63:0] wide;

  always_comb begin
    wide = (wide_address == abi::REG_LEG_PACKETS ? leg_packets : 64'd0) |
           (wide_address == abi::REG_LEG_BYTES ? leg_octets : 64'd0);
    for (int i = 0; i < abi::FPGA_COUNTER_COUNT; i++)
      wide = wide | (wide_address == abi::REG_COUNTERS + 12'(8 * i) ? counters[i] : 64'd0);

    case (read_address)
      abi::REG_VITIS_CONTROL: read_data = abi::FPGA_VITIS_IDLE;
      abi::REG_MAGIC:         read_data = abi::FPGA_MAGIC;
      abi::REG_VERSION:       read_data = abi::FPGA_ABI_VERSION;
      abi::REG_LEGS:          read_data = 2 ** LEG_BITS;
      abi::REG_NEXT_HOPS:     read_data = 2 ** HOP_BITS;
      abi::REG_RFCI_MAPS:     read_data = 2 ** MAP_BITS;
      abi::REG_STATUS:        read_data = status;
      default:                read_data = read_address[2] ? wide[63:32] : wide[31:0];
    endcase
  end
endmodule

`default_nettype wire
