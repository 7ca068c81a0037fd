// From the wire to items: whole frames, or the entries of multiplexed ones.
`default_nettype none

module ingress (
    input  wire             clk,
    input  wire             rst,
    input  wire             forward,
    input  wire pkt::plan_t plan,
    input  wire             s_tvalid,
    output logic            s_tready,
    input  wire [511:0]     s_tdata,
    input  wire [63:0]      s_tkeep,
    input  wire             s_tlast,
    input  wire             s_tid,
    input  wire             s_tuser,
    output logic            m_valid,
    input  wire             m_ready,
    output pkt::beat_t      m_beat,
    output logic            check_valid,  // once for each frame
    output logic            check_sound
);
  pkt::beat_t received, stripped, classified, trimmed, queued, cut;
  logic received_valid, stripped_valid, classified_valid, trimmed_valid, queued_valid, cut_valid;
  logic received_ready, stripped_ready, classified_ready, trimmed_ready, queued_ready, cut_ready;
  logic cut_is_head;
  logic [8*pkt::HEADERS-1:0] cut_headers;

  rx_port port (.*, .m_valid(received_valid), .m_ready(received_ready), .m_beat(received));

  vlan_strip strip (
      .clk, .rst,
      .s_valid(received_valid), .s_ready(received_ready), .s_beat(received),
      .m_valid(stripped_valid), .m_ready(stripped_ready), .m_beat(stripped)
  );

  classifier classify (
      .clk, .rst, .forward, .plan,
      .s_valid(stripped_valid), .s_ready(stripped_ready), .s_beat(stripped),
      .m_valid(classified_valid), .m_ready(classified_ready), .m_beat(classified)
  );

  ip_trim trim (
      .clk, .rst,
      .s_valid(classified_valid), .s_ready(classified_ready), .s_beat(classified),
      .m_valid(trimmed_valid), .m_ready(trimmed_ready), .m_beat(trimmed)
  );

  frame_check check (
      .clk, .rst, .s_valid(trimmed_valid && trimmed_ready), .s_beat(trimmed),
      .m_valid(check_valid), .m_sound(check_sound)
  );

  // Splitting is slower than the wire, and no entry leaves until its whole datagram is checked. So
  // a datagram comes in at full rate and waits here.
  localparam int BACKLOG_BITS = 6;
  logic [BACKLOG_BITS:0] backlog;

  always_ff @(posedge clk) trimmed_ready <= backlog < (BACKLOG_BITS + 1)'(2 ** BACKLOG_BITS - 1);

  fifo #(.WIDTH($bits(trimmed)), .DEPTH_BITS(BACKLOG_BITS)) before_cutter (
      .clk, .rst, .s_valid(trimmed_valid && trimmed_ready), .s_data(trimmed), .level(backlog),
      .m_valid(queued_valid), .m_ready(queued_ready), .m_data(queued)
  );

  mux_cutter cutter (
      .clk, .rst,
      .s_valid(queued_valid), .s_ready(queued_ready), .s_beat(queued),
      .m_valid(cut_valid), .m_ready(cut_ready), .m_beat(cut),
      .m_is_head(cut_is_head), .m_headers(cut_headers)
  );

  mux_framer framer (
      .clk, .rst,
      .s_valid(cut_valid), .s_ready(cut_ready), .s_beat(cut),
      .s_is_head(cut_is_head), .s_headers(cut_headers),
      .m_valid, .m_ready, .m_beat
  );
endmodule

`default_nettype wire
