// One write burst at a time. The last beat is taken only when the response has come, so to its
// sender that handshake means "in memory".
`default_nettype none

module axi_writer (
    input  wire              clk,
    input  wire              rst,
    input  wire [63:0]       base,
    input  wire              s_valid,
    output logic             s_ready,
    input  wire pkt::write_t s_write,
    output logic             failed,
    output logic             m_axi_awvalid,
    input  wire              m_axi_awready,
    output logic [63:0]      m_axi_awaddr,
    output logic [7:0]       m_axi_awlen,
    output logic             m_axi_wvalid,
    input  wire              m_axi_wready,
    output logic [511:0]     m_axi_wdata,
    output logic [63:0]      m_axi_wstrb,
    output logic             m_axi_wlast,
    input  wire              m_axi_bvalid,
    output logic             m_axi_bready,
    input  wire [1:0]        m_axi_bresp
);
  typedef enum logic [1:0] {
    IDLE,
    SENDING,
    AWAITING_RESPONSE
  } state_t;

  state_t state;

  assign m_axi_wvalid = state == SENDING && s_valid;
  assign m_axi_wdata = s_write.data;
  assign m_axi_wstrb = s_write.is_count ? 64'hf : {64{1'b1}};
  assign m_axi_wlast = s_write.last;
  assign m_axi_bready = state == AWAITING_RESPONSE;
  assign s_ready = state == SENDING ? m_axi_wready && !s_write.last : m_axi_bready && m_axi_bvalid;
  assign failed = m_axi_bvalid && m_axi_bready && m_axi_bresp != 0;

  always_ff @(posedge clk) begin
    if (m_axi_awready) m_axi_awvalid <= 1'b0;
    case (state)
      IDLE: begin
        m_axi_awvalid <= s_valid;
        m_axi_awaddr  <= base + 64'(s_write.burst.offset);
        m_axi_awlen   <= 8'(s_write.burst.more_beats);
        if (s_valid) state <= SENDING;
      end
      SENDING: if (m_axi_wvalid && m_axi_wready && m_axi_wlast) state <= AWAITING_RESPONSE;
      default: if (m_axi_bvalid) state <= IDLE;
    endcase
    if (rst) begin
      state         <= IDLE;
      m_axi_awvalid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
