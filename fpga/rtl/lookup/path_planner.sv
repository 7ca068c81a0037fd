// forward_plan_path() of dataplane/forward.h, in one clock: what leaves for one destination.
`default_nettype none

module path_planner (
    input  wire                clk,
    input  wire pkt::plan_t    plan,
    input  wire pkt::arrival_t arrival,
    input  wire [5:0]          dscp,
    input  wire pkt::path_t    path,
    input  wire pkt::hop_t     hop,
    input  wire                maps,
    input  wire [7:0]          mapped_rfci,
    output logic               wanted,
    output logic               blocked,      // the next hop is unresolved, or its MTU too small
    output pkt::departure_t    departure
);
  // TS 25.415 6.6.3: x^6 + x^5 + x^3 + x^2 + x + 1. Leading zeros add nothing to it.
  function automatic logic [5:0] header_crc(input logic [5:0] bits);
    header_crc = '0;
    for (int i = 5; i >= 0; i--)
      header_crc = {header_crc[4:0], 1'b0} ^ (header_crc[5] ^ bits[i] ? 6'h2f : 6'h00);
  endfunction

  // The CRC is linear: flipping it by the CRC of the change keeps a bad one bad.
  wire [5:0] change = maps ? arrival.rfci ^ mapped_rfci[5:0] : 6'd0;
  wire [31:0] rfci_flip = {10'd0, change, header_crc(change), 10'd0};
  wire [511:0] addresses = plan.addresses;
  wire [3:0] local_address = path.local_address;
  wire unused = ^{plan, arrival, path};

  always_ff @(posedge clk) begin
    wanted <= path.is_set && !(maps && mapped_rfci >= 8'(abi::LEG_RFCI_COUNT));
    blocked <= arrival.ip_length > hop.mtu;
    departure.macs <= hop.macs;
    departure.vlan <= hop.vlan;
    departure.link_port <= hop.port;
    departure.dscp <= dscp;
    departure.source <= addresses[{local_address, 5'd0}+:32];
    departure.destination <= path.address;
    departure.port <= path.port + 16'(arrival.is_rtcp);
    departure.source_port <= arrival.is_gtpu ? 16'(abi::GTPU_PORT)
                                             : 16'(path.teid_or_local_port) + 16'(arrival.is_rtcp);
    departure.flip <= arrival.is_gtpu ? arrival.teid ^ path.teid_or_local_port : rfci_flip;
  end
endmodule

`default_nettype wire
