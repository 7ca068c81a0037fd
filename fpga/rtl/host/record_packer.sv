// struct leg and struct next_hop to the compact forms that the tables hold.
`default_nettype none

module record_packer (
    input  wire abi::leg_t           leg,
    input  wire [pkt::MAP_BITS-1:0]  map_slot,
    input  wire abi::next_hop_t      next_hop,
    output pkt::record_t             record,
    output pkt::hop_t                hop
);
  function automatic logic [47:0] mac_of(input logic [47:0] octets);
    for (int i = 0; i < 6; i++) mac_of[8*i+:8] = octets[8*(5-i)+:8];
  endfunction

  wire is_gtpu = leg.kind == 8'(abi::LEG_GTPU);
  wire unused = ^{leg, next_hop};
  pkt::sender_t sender0, sender1;
  pkt::path_t to0, to1;

  address_packer first_sender (.address(leg.sender0), .packed_address(sender0));
  address_packer second_sender (.address(leg.sender1), .packed_address(sender1));
  path_packer first_path (.is_gtpu, .to(leg.to0), .path(to0));
  path_packer second_path (.is_gtpu, .to(leg.to1), .path(to1));

  always_comb begin
    record.is_rtp = leg.kind == 8'(abi::LEG_RTP);
    record.is_gtpu = is_gtpu;
    record.flags = leg.flags;
    record.dscp = 6'(leg.dscp);
    record.local_address = 4'(leg.local_address);
    record.teid = leg.teid;
    record.map_slot = map_slot;
    record.sender0 = sender0;
    record.sender1 = sender1;
    record.admits_anyone = &leg.sender1;
    record.to0 = to0;
    record.to1 = to1;

    hop.macs = {mac_of(next_hop.destination), mac_of(next_hop.source)};
    hop.mtu = next_hop.mtu;
    hop.vlan = 12'(next_hop.vlan);
    hop.port = next_hop.port != 0;
  end
endmodule

`default_nettype wire
