// Merges streams a whole packet at a time, in turn. It holds no data, so a source's handshake is
// the sink's.
`default_nettype none

module arbiter #(
    parameter int WIDTH   = 32,
    parameter int SOURCES = 4    // a power of two
) (
    input  wire                      clk,
    input  wire                      rst,
    input  wire  [SOURCES-1:0]       s_valid,
    output logic [SOURCES-1:0]       s_ready,
    input  wire  [SOURCES-1:0]       s_last,
    input  wire  [SOURCES*WIDTH-1:0] s_data,
    output logic                     m_valid,
    input  wire                      m_ready,
    output logic [WIDTH-1:0]         m_data,
    output logic [SOURCES-1:0]       granted
);
  localparam int BITS = $clog2(SOURCES);

  logic [BITS-1:0] owner, successor;
  logic in_packet;

  assign granted = SOURCES'(1) << owner;
  assign m_valid = s_valid[owner];
  assign s_ready = m_ready ? granted : '0;

  always_comb begin
    successor = owner;
    m_data = s_data[WIDTH-1:0];
    for (int i = SOURCES - 1; i > 0; i--) begin
      if (s_valid[owner+BITS'(i)]) successor = owner + BITS'(i);
      if (owner == BITS'(i)) m_data = s_data[WIDTH*i+:WIDTH];
    end
  end

  always_ff @(posedge clk) begin
    if (m_valid && m_ready) in_packet <= !s_last[owner];
    if (m_valid ? m_ready && s_last[owner] : !in_packet) owner <= successor;
    if (rst) begin
      owner     <= '0;
      in_packet <= 1'b0;
    end
  end
endmodule

`default_nettype wire
