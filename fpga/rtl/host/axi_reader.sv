// One read burst at a time. The request is taken with the last beat of its data, which cannot be
// held up: a client asks only for what it has room for.
`default_nettype none

module axi_reader (
    input  wire              clk,
    input  wire              rst,
    input  wire [63:0]       base,
    input  wire              s_valid,
    output logic             s_ready,
    input  wire pkt::burst_t s_burst,
    output logic             m_valid,
    output logic [511:0]     m_data,
    output logic             failed,
    output logic             m_axi_arvalid,
    input  wire              m_axi_arready,
    output logic [63:0]      m_axi_araddr,
    output logic [7:0]       m_axi_arlen,
    input  wire              m_axi_rvalid,
    output logic             m_axi_rready,
    input  wire [511:0]      m_axi_rdata,
    input  wire              m_axi_rlast,
    input  wire [1:0]        m_axi_rresp
);
  logic busy;

  assign m_axi_rready = 1'b1;

  always_ff @(posedge clk) begin
    if (m_axi_arready) m_axi_arvalid <= 1'b0;
    if (!busy) begin
      m_axi_arvalid <= s_valid;
      m_axi_araddr  <= base + 64'(s_burst.offset);
      m_axi_arlen   <= 8'(s_burst.more_beats);
    end
    busy <= busy ? !s_ready : s_valid;

    // What could not be read becomes zeros, which are neither a command nor a frame.
    m_valid <= m_axi_rvalid;
    m_data  <= m_axi_rresp == 0 ? m_axi_rdata : '0;
    failed  <= m_axi_rvalid && m_axi_rresp != 0;
    s_ready <= m_axi_rvalid && m_axi_rlast;

    if (rst) begin
      busy          <= 1'b0;
      m_axi_arvalid <= 1'b0;
      m_valid       <= 1'b0;
      failed        <= 1'b0;
      s_ready       <= 1'b0;
    end
  end
endmodule

`default_nettype wire
