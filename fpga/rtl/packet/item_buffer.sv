// Holds each item until its frame is checked and its fate decided. Then it sends the item once for
// each destination, or to the host, or skips it. This is the one place where packets wait.
`default_nettype none

module item_buffer #(
    // Room for every entry of the longest datagram, which all wait for its checksum.
    parameter int DEPTH_BITS = 9
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire                 s_valid,
    output logic                s_ready,
    input  wire pkt::beat_t     s_beat,
    // One for each frame, and one for each item, in order, at any time after it began.
    input  wire                 check_valid,
    input  wire                 check_sound,
    input  wire                 decision_valid,
    input  wire pkt::decision_t decision,
    input  wire                 pause,          // start no item
    output logic                m_valid,
    input  wire                 m_ready,
    output pkt::beat_t          m_beat,
    output pkt::departure_t     m_departure,
    output logic [15:0]         m_tail_sum,     // of all beats but the first
    output logic                outcome_valid,
    output pkt::outcome_t       outcome
);
  localparam int QUEUE_BITS = DEPTH_BITS + 1;  // checks run ahead of the items

  // Writing.
  logic [DEPTH_BITS:0] written, oldest;
  logic [5:0] beats_in, summed_beats;
  logic [15:0] sum;
  logic summed;

  wire take = s_valid && s_ready;
  wire [DEPTH_BITS:0] level = written - oldest;

  always_ff @(posedge clk) begin
    s_ready <= level < (DEPTH_BITS + 1)'(2 ** DEPTH_BITS - 1);
    if (take) begin
      written  <= written + 1'b1;
      beats_in <= s_beat.last ? '0 : beats_in + 1'b1;
    end
    if (rst) begin
      written  <= '0;
      beats_in <= '0;
    end
  end

  word_sum tail (
      .clk, .enable(1'b1), .valid(take), .restart(beats_in == 0),
      .words(beats_in == 0 ? 512'd0 : s_beat.data), .sum
  );

  delay_line #(.WIDTH(6), .CLOCKS(pkt::SUM_CLOCKS)) beside_sum (
      .clk, .rst, .enable(1'b1),
      .s_valid(take && s_beat.last), .s_data(beats_in), .m_valid(summed), .m_data(summed_beats)
  );

  // What is known of the oldest item.
  pkt::decision_t fate;
  logic has_check, has_fate, has_sum, sound, item_done;
  logic [5:0] last_beat;
  logic [15:0] tail_sum;
  logic [QUEUE_BITS:0] unused_checks;
  logic [DEPTH_BITS:0] unused_decisions, unused_sums;

  fifo #(.WIDTH(1), .DEPTH_BITS(QUEUE_BITS)) checks (
      .clk, .rst, .s_valid(check_valid), .s_data(check_sound), .level(unused_checks),
      .m_valid(has_check), .m_ready(item_done && !fate.more_entries), .m_data(sound)
  );

  fifo #(.WIDTH($bits(fate)), .DEPTH_BITS(DEPTH_BITS)) decisions (
      .clk, .rst, .s_valid(decision_valid), .s_data(decision), .level(unused_decisions),
      .m_valid(has_fate), .m_ready(item_done), .m_data(fate)
  );

  fifo #(.WIDTH(6 + 16), .DEPTH_BITS(DEPTH_BITS)) sums (
      .clk, .rst, .s_valid(summed), .s_data({summed_beats, sum}), .level(unused_sums),
      .m_valid(has_sum), .m_ready(item_done), .m_data({last_beat, tail_sum})
  );

  // Reading. Only whole items leave, so a beat that is read while it is written is never used.
  (* no_rw_check *) logic [$bits(s_beat)-1:0] beats[2**DEPTH_BITS];
  logic [5:0] beat_out;
  logic second_copy, to_host;
  pkt::beat_t fetched;

  wire advance = !m_valid || m_ready;
  wire starts = beat_out == 0 && !second_copy;
  wire step = advance && has_check && has_fate && has_sum && !(starts && pause);
  wire forwards = sound && fate.outcome.verdict == abi::VERDICT_FORWARD;
  wire punts = sound && fate.outcome.verdict == abi::VERDICT_SLOW_PATH;
  wire copy_done = beat_out == last_beat || !(forwards || punts);
  wire copies_again = forwards && fate.wanted == 2'b11 && !second_copy;
  wire [DEPTH_BITS-1:0] read_index = oldest[DEPTH_BITS-1:0] + DEPTH_BITS'(beat_out);

  assign item_done = step && copy_done && !copies_again;

  always_ff @(posedge clk) begin
    if (take) beats[written[DEPTH_BITS-1:0]] <= s_beat;
    if (advance) fetched <= beats[read_index];
  end

  always_comb begin
    m_beat         = fetched;
    m_beat.to_host = to_host;
  end

  always_ff @(posedge clk) begin
    if (advance) begin
      m_valid     <= step && (forwards || punts);
      m_departure <= second_copy || fate.wanted == 2'b10 ? fate.out1 : fate.out0;
      m_tail_sum  <= tail_sum;
      to_host     <= punts;
    end
    if (step) beat_out <= copy_done ? '0 : beat_out + 1'b1;
    if (step && copy_done) second_copy <= copies_again;
    if (item_done) oldest <= oldest + (DEPTH_BITS + 1)'(last_beat) + 1'b1;

    // An unsound datagram counts once, however many entries it seemed to have.
    outcome_valid <= step && starts && (sound || !fate.more_entries);
    outcome <= fate.outcome;
    if (!sound) outcome.verdict <= abi::DROP_RECEIVE_FAILED;

    if (rst) begin
      m_valid       <= 1'b0;
      outcome_valid <= 1'b0;
      oldest        <= '0;
      beat_out      <= '0;
      second_copy   <= 1'b0;
    end
  end
endmodule

`default_nettype wire
