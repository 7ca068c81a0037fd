// The producer of a ring in host memory. It writes each packet of its stream to a slot, and
// publishes its count once that is in memory. While the ring is full, the stream waits.
`default_nettype none

module ring_writer #(
    parameter int SLOTS = 8,
    parameter int SLOT_SIZE = 256,
    parameter int SLOTS_AT = 256,
    parameter int PRODUCED_AT = 0
) (
    input  wire         clk,
    input  wire         rst,
    input  wire         run,           // low: finish the slot, count from zero, and discard
    output logic        idle,
    input  wire [31:0]  consumed,
    input  wire         s_valid,
    output logic        s_ready,
    input  wire [511:0] s_data,
    input  wire         s_last,
    input  wire [5:0]   s_more_beats,  // with the first beat
    output logic        write_valid,
    input  wire         write_ready,
    output pkt::write_t write
);
  typedef enum logic [1:0] {
    IDLE,
    WRITING,
    PUBLISHING,
    DISCARDING
  } state_t;

  state_t state;
  logic [31:0] produced;
  pkt::burst_t burst;

  wire [31:0] slot_at = 32'(SLOTS_AT) + (produced & 32'(SLOTS - 1)) * 32'(SLOT_SIZE);
  wire packet_done = s_valid && s_ready && s_last;

  assign idle = state == IDLE || state == DISCARDING;
  assign s_ready = state == WRITING ? write_ready : state == DISCARDING;
  assign write_valid = state == WRITING ? s_valid : state == PUBLISHING;
  assign write = state == PUBLISHING ? {32'(PRODUCED_AT), 6'd0, 1'b1, 1'b1, 512'(produced)}
                                     : {burst, 1'b0, s_last, s_data};

  always_ff @(posedge clk) begin
    case (state)
      IDLE: begin
        burst <= {slot_at, s_more_beats};
        if (s_valid && !run) state <= DISCARDING;
        else if (s_valid && produced - consumed < 32'(SLOTS)) state <= WRITING;
      end
      WRITING: begin
        if (packet_done) begin
          produced <= produced + 1;
          state    <= PUBLISHING;
        end
      end
      PUBLISHING: if (write_ready) state <= IDLE;
      default: if (packet_done) state <= IDLE;
    endcase
    if (rst || (idle && !run)) produced <= '0;
    if (rst) state <= IDLE;
  end
endmodule

`default_nettype wire
