// The first half of splitting multiplexed voice (TS 25.444 5.3.2). It cuts each entry into a head
// of fixed size (the multiplex and RTP headers) and a body of one or more beats, which may be
// empty. The fixed head gives the entry's length a clock to be read before it is needed.
// Frames of other kinds pass unchanged.
`default_nettype none

module mux_cutter (
    input  wire                       clk,
    input  wire                       rst,
    input  wire                       s_valid,
    output logic                      s_ready,
    input  wire pkt::beat_t           s_beat,
    output logic                      m_valid,
    input  wire                       m_ready,
    output pkt::beat_t                m_beat,     // in a body, junk follows the last octet
    output logic                      m_is_head,
    output logic [8*pkt::HEADERS-1:0] m_headers   // of the datagram
);
  localparam int HEAD = abi::MUX_HEADER_SIZE + abi::RTP_HEADER_SIZE;

  typedef enum logic [1:0] {
    BETWEEN,  // `current` starts a frame, or belongs to one that passes
    AT_HEAD,
    IN_BODY,
    DRAINING  // what is left after the last entry
  } state_t;

  state_t state;

  // A window of two beats, and the 64 octets from `position` on.
  pkt::beat_t current, following;
  logic current_valid, following_valid, pop;
  logic [5:0] position;

  wire [511:0] behind = pkt::octet_mask(7'(position));
  wire [511:0] merged = (following.data & behind) | (current.data & ~behind);
  wire [511:0] aligned = 512'({merged, merged} << {position, 3'd0} >> 512);
  wire refill = !current_valid || pop;

  assign s_ready = !following_valid || refill;

  // The entry.
  pkt::headers_t headers;
  logic [15:0] left;       // of the datagram, after this entry's head
  logic [7:0] length;      // from its header
  logic [7:0] body_left;
  logic compressed, too_short, past_frame, body_begun;

  assign headers = current.data;
  wire unused = ^headers;

  wire [7:0] body = length - 8'(abi::RTP_HEADER_SIZE);
  wire [7:0] to_cut = body_begun ? body_left : body;
  wire is_bad = !body_begun && (compressed || too_short || past_frame ||
                                length < 8'(abi::RTP_HEADER_SIZE) || 16'(body) > left);
  wire ends_entry = is_bad || to_cut <= 8'(pkt::BEAT);
  wire ends_datagram = is_bad || 16'(body) == left;

  wire starts = state == BETWEEN && current.kind == pkt::MUX;
  wire passes = state == BETWEEN && !starts;
  wire at_head = starts || state == AT_HEAD;
  wire [15:0] before_head = starts ? headers.udp_length - 16'(pkt::UDP_HEADER) : left;
  wire [6:0] cut = at_head ? 7'(HEAD) : to_cut < 8'(pkt::BEAT) ? 7'(to_cut) : 7'(pkt::BEAT);
  wire [6:0] reach = 7'(position) + cut;

  wire advance = !m_valid || m_ready;
  wire whole_beat = passes || state == DRAINING;
  wire step = advance && current_valid && (whole_beat || following_valid || current.last);

  // A frame's last beat stays until the drain, whatever the lengths inside it claim.
  assign pop = step && (whole_beat || (reach[6] && !current.last));
  wire frame_done = !current_valid ? state == BETWEEN : pop && (passes || current.last);

  always_ff @(posedge clk) begin
    if (s_ready) begin
      following_valid <= s_valid;
      following       <= s_beat;
    end
    if (refill) begin
      current_valid <= following_valid;
      current       <= following;
    end

    if (frame_done) position <= following.kind == pkt::MUX ? 6'(pkt::HEADERS) : 6'd0;
    else if (step) position <= reach[5:0];

    if (step) begin
      past_frame <= (past_frame && !starts) || (current.last && reach > 7'(pkt::BEAT));
      if (at_head) begin
        state      <= IN_BODY;
        compressed <= aligned[511];
        length     <= aligned[495:488];
        too_short  <= before_head < 16'(HEAD);
        left       <= before_head - 16'(HEAD);
        body_begun <= 1'b0;
      end else if (state == IN_BODY) begin
        body_begun <= 1'b1;
        body_left  <= to_cut - 8'(pkt::BEAT);
        if (ends_entry) begin
          state <= ends_datagram ? DRAINING : AT_HEAD;
          left  <= left - 16'(body);
        end
      end else if (current.last) begin
        state <= BETWEEN;
      end
    end

    if (rst) begin
      state           <= BETWEEN;
      current_valid   <= 1'b0;
      following_valid <= 1'b0;
    end
  end

  always_ff @(posedge clk) begin
    if (advance) begin
      m_valid     <= step && state != DRAINING;
      m_is_head   <= at_head;
      m_beat      <= current;
      m_beat.data <= aligned;
      if (state == IN_BODY) begin
        m_beat.kind         <= is_bad ? pkt::BAD_ENTRY : pkt::ENTRY;
        m_beat.more_entries <= !ends_datagram;
        m_beat.damaged      <= 1'b0;
        m_beat.last         <= ends_entry;
        m_beat.size         <= is_bad ? 7'd0 : cut;
      end
    end
    if (step && starts) m_headers <= current.data[511:8*pkt::VISIBLE];
    if (rst) m_valid <= 1'b0;
  end
endmodule

`default_nettype wire
