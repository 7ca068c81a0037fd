// The consumer of a ring in host memory. It reads the first beats of a slot, then as many more as
// its client finds that the slot has, and then publishes its count.
`default_nettype none

module ring_reader #(
    parameter int SLOTS = 8,
    parameter int SLOT_SIZE = 256,
    parameter int SLOTS_AT = 256,
    parameter int CONSUMED_AT = 64,
    parameter int FIRST_BEATS = 1
) (
    input  wire         clk,
    input  wire         rst,
    input  wire         run,          // low: finish the slot, and count from zero
    output logic        idle,
    input  wire [31:0]  produced,
    input  wire         has_room,     // the client can take a whole slot
    input  wire [5:0]   extra_beats,  // looked at in the clock after the first beats
    output logic        in_extra,     // the beats that come now are those
    output logic        read_valid,
    input  wire         read_ready,
    output pkt::burst_t read_burst,
    output logic        write_valid,
    input  wire         write_ready,
    output pkt::write_t write
);
  typedef enum logic [2:0] {
    IDLE,
    READING_FIRST,
    MEASURING,
    READING_EXTRA,
    PUBLISHING
  } state_t;

  state_t state;
  logic [31:0] consumed;

  wire [31:0] slot_at = 32'(SLOTS_AT) + (consumed & 32'(SLOTS - 1)) * 32'(SLOT_SIZE);

  assign idle = state == IDLE;
  assign in_extra = state == READING_EXTRA;
  assign read_valid = state == READING_FIRST || in_extra;
  assign write_valid = state == PUBLISHING;
  assign write = {32'(CONSUMED_AT), 6'd0, 1'b1, 1'b1, 512'(consumed)};

  always_ff @(posedge clk) begin
    case (state)
      IDLE: begin
        read_burst <= {slot_at, 6'(FIRST_BEATS - 1)};
        if (!run) consumed <= '0;
        else if (produced != consumed && has_room) state <= READING_FIRST;
      end
      READING_FIRST: if (read_ready) state <= MEASURING;
      MEASURING: begin
        read_burst <= {slot_at + 32'(FIRST_BEATS * pkt::BEAT), extra_beats - 6'd1};
        consumed   <= consumed + 1;
        state      <= extra_beats == 0 ? PUBLISHING : READING_EXTRA;
      end
      READING_EXTRA: if (read_ready) state <= PUBLISHING;
      default: if (write_ready) state <= IDLE;
    endcase
    if (rst) begin
      state    <= IDLE;
      consumed <= '0;
    end
  end
endmodule

`default_nettype wire
