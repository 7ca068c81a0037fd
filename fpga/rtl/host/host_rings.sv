// The card's ends of the four rings in struct fpga_memory, sharing one writer and one reader.
`default_nettype none

module host_rings (
    input  wire                    clk,
    input  wire                    rst,
    input  wire                    run,
    output logic                   rings_idle,
    input  wire [31:0]             commands_produced,
    input  wire [31:0]             events_consumed,
    input  wire [31:0]             to_host_consumed,
    input  wire [31:0]             from_host_produced,
    input  wire                    command_room,
    output logic                   command_valid,       // with read_data
    output logic                   command_last,
    input  wire                    event_valid,
    output logic                   event_ready,
    input  wire abi::ring_header_t event_header,
    input  wire                    to_host_valid,
    input  wire pkt::beat_t        to_host_beat,
    output logic                   host_overflow,
    output logic                   from_host_valid,
    input  wire                    from_host_ready,
    output pkt::beat_t             from_host_beat,
    output logic                   read_valid,
    input  wire                    read_ready,
    output pkt::burst_t            read_burst,
    input  wire                    read_data_valid,
    input  wire [511:0]            read_data,
    output logic                   write_valid,
    input  wire                    write_ready,
    output pkt::write_t            write
);
  localparam int COMMANDS = 0, FROM_HOST = 1, EVENTS = 2, TO_HOST = 3;

  logic [3:0] idle, writes, written, unused_granted;
  logic [1:0] reads, read, reading;
  pkt::write_t commands_write, from_host_write, events_write, to_host_write;
  pkt::burst_t commands_burst, from_host_burst;

  assign rings_idle = &idle;

  arbiter #(.WIDTH($bits(write)), .SOURCES(4)) writers (
      .clk, .rst, .s_valid(writes), .s_ready(written),
      .s_last({to_host_write.last, events_write.last, from_host_write.last, commands_write.last}),
      .s_data({to_host_write, events_write, from_host_write, commands_write}),
      .m_valid(write_valid), .m_ready(write_ready), .m_data(write), .granted(unused_granted)
  );

  arbiter #(.WIDTH($bits(read_burst)), .SOURCES(2)) readers (
      .clk, .rst, .s_valid(reads), .s_ready(read), .s_last(2'b11),
      .s_data({from_host_burst, commands_burst}),
      .m_valid(read_valid), .m_ready(read_ready), .m_data(read_burst), .granted(reading)
  );

  // Commands and events.
  logic unused_in_extra;

  assign command_valid = read_data_valid && reading[COMMANDS];
  assign command_last  = read[COMMANDS];

  ring_reader #(
      .SLOTS(abi::RING_SLOTS), .SLOT_SIZE(abi::RING_DESCRIPTOR_SIZE),
      .SLOTS_AT(abi::COMMANDS_SLOTS_AT), .CONSUMED_AT(abi::COMMANDS_CONSUMED_AT),
      .FIRST_BEATS(abi::RING_DESCRIPTOR_SIZE / pkt::BEAT)
  ) commands (
      .clk, .rst, .run, .idle(idle[COMMANDS]), .produced(commands_produced),
      .has_room(command_room), .extra_beats(6'd0), .in_extra(unused_in_extra),
      .read_valid(reads[COMMANDS]), .read_ready(read[COMMANDS]), .read_burst(commands_burst),
      .write_valid(writes[COMMANDS]), .write_ready(written[COMMANDS]), .write(commands_write)
  );

  ring_writer #(
      .SLOTS(abi::RING_SLOTS), .SLOT_SIZE(abi::RING_DESCRIPTOR_SIZE),
      .SLOTS_AT(abi::EVENTS_SLOTS_AT), .PRODUCED_AT(abi::EVENTS_PRODUCED_AT)
  ) events (
      .clk, .rst, .run, .idle(idle[EVENTS]), .consumed(events_consumed),
      .s_valid(event_valid), .s_ready(event_ready), .s_data(512'(event_header)),
      .s_last(1'b1), .s_more_beats(6'd0),
      .write_valid(writes[EVENTS]), .write_ready(written[EVENTS]), .write(events_write)
  );

  // Frames to the host.
  pkt::beat_t queued;
  logic queued_valid, queued_ready, slot_valid, slot_ready, slot_last, unused_room;
  logic [11:0] queued_size;
  logic [511:0] slot_data;
  logic [5:0] slot_more_beats;

  frame_queue to_host_queue (
      .clk, .rst, .has_room(unused_room), .dropped(host_overflow),
      .s_valid(to_host_valid), .s_beat(to_host_beat),
      .m_valid(queued_valid), .m_ready(queued_ready), .m_beat(queued), .m_size(queued_size)
  );

  frame_packer packer (
      .clk, .rst,
      .s_valid(queued_valid), .s_ready(queued_ready), .s_beat(queued), .s_size(queued_size),
      .m_valid(slot_valid), .m_ready(slot_ready), .m_data(slot_data), .m_last(slot_last),
      .m_more_beats(slot_more_beats)
  );

  ring_writer #(
      .SLOTS(abi::FPGA_FRAME_SLOTS), .SLOT_SIZE(abi::FPGA_FRAME_SLOT_SIZE),
      .SLOTS_AT(abi::TO_HOST_SLOTS_AT), .PRODUCED_AT(abi::TO_HOST_PRODUCED_AT)
  ) to_host (
      .clk, .rst, .run, .idle(idle[TO_HOST]), .consumed(to_host_consumed),
      .s_valid(slot_valid), .s_ready(slot_ready), .s_data(slot_data),
      .s_last(slot_last), .s_more_beats(slot_more_beats),
      .write_valid(writes[TO_HOST]), .write_ready(written[TO_HOST]), .write(to_host_write)
  );

  // Frames from the host.
  pkt::beat_t unpacked;
  logic unpacked_valid, in_frame, frame_room, unused_dropped;
  logic [5:0] data_beats;
  logic [11:0] unused_size;

  ring_reader #(
      .SLOTS(abi::FPGA_FRAME_SLOTS), .SLOT_SIZE(abi::FPGA_FRAME_SLOT_SIZE),
      .SLOTS_AT(abi::FROM_HOST_SLOTS_AT), .CONSUMED_AT(abi::FROM_HOST_CONSUMED_AT)
  ) from_host (
      .clk, .rst, .run, .idle(idle[FROM_HOST]), .produced(from_host_produced),
      .has_room(frame_room), .extra_beats(data_beats), .in_extra(in_frame),
      .read_valid(reads[FROM_HOST]), .read_ready(read[FROM_HOST]), .read_burst(from_host_burst),
      .write_valid(writes[FROM_HOST]), .write_ready(written[FROM_HOST]), .write(from_host_write)
  );

  frame_unpacker unpacker (
      .clk, .rst,
      .s_valid(read_data_valid && reading[FROM_HOST]), .s_is_header(!in_frame), .s_data(read_data),
      .data_beats, .m_valid(unpacked_valid), .m_beat(unpacked)
  );

  frame_queue from_host_queue (
      .clk, .rst, .has_room(frame_room), .dropped(unused_dropped),
      .s_valid(unpacked_valid), .s_beat(unpacked),
      .m_valid(from_host_valid), .m_ready(from_host_ready), .m_beat(from_host_beat),
      .m_size(unused_size)
  );
endmodule

`default_nettype wire
