// AXI4-Lite to a plain register bus, one access of each kind at a time. Only whole words are
// written.
`default_nettype none

module axil_slave (
    input  wire         clk,
    input  wire         rst,
    input  wire         s_axi_awvalid,
    output logic        s_axi_awready,
    input  wire  [11:0] s_axi_awaddr,
    input  wire         s_axi_wvalid,
    output logic        s_axi_wready,
    input  wire  [31:0] s_axi_wdata,
    input  wire  [3:0]  s_axi_wstrb,
    output logic        s_axi_bvalid,
    input  wire         s_axi_bready,
    output logic [1:0]  s_axi_bresp,
    input  wire         s_axi_arvalid,
    output logic        s_axi_arready,
    input  wire  [11:0] s_axi_araddr,
    output logic        s_axi_rvalid,
    input  wire         s_axi_rready,
    output logic [31:0] s_axi_rdata,
    output logic [1:0]  s_axi_rresp,
    output logic        write,
    output logic [11:0] write_address,
    output logic [31:0] write_data,
    output logic [11:0] read_address,
    input  wire  [31:0] read_data
);
  localparam logic [1:0] OKAY = 2'b00, SLAVE_ERROR = 2'b10;

  logic reading;

  assign s_axi_wready = s_axi_awready;
  assign s_axi_arready = !reading && !s_axi_rvalid;
  assign s_axi_rresp = OKAY;

  always_ff @(posedge clk) begin
    s_axi_awready <= s_axi_awvalid && s_axi_wvalid && !s_axi_awready && !s_axi_bvalid;
    s_axi_bvalid  <= s_axi_awready || (s_axi_bvalid && !s_axi_bready);
    if (s_axi_awready) s_axi_bresp <= &s_axi_wstrb ? OKAY : SLAVE_ERROR;
    write         <= s_axi_awready && &s_axi_wstrb;
    write_address <= s_axi_awaddr;
    write_data    <= s_axi_wdata;

    reading      <= s_axi_arvalid && s_axi_arready;
    s_axi_rvalid <= reading || (s_axi_rvalid && !s_axi_rready);
    if (s_axi_arready) read_address <= s_axi_araddr;
    if (reading) s_axi_rdata <= read_data;

    if (rst) begin
      s_axi_awready <= 1'b0;
      s_axi_bvalid  <= 1'b0;
      s_axi_rvalid  <= 1'b0;
      write         <= 1'b0;
      reading       <= 1'b0;
    end
  end
endmodule

`default_nettype wire
