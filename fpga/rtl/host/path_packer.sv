// struct leg_destination to its compact form. An IPv6 one gets no next hop, so the host sends it.
`default_nettype none

module path_packer (
    input  wire                        is_gtpu,
    input  wire abi::leg_destination_t to,
    output pkt::path_t                 path
);
  pkt::sender_t v4;
  wire unused = ^to;

  address_packer packer (.address(to.address), .packed_address(v4));

  always_comb begin
    path.is_set = to.address != 0;
    path.address = v4.address;
    path.port = to.port;
    path.teid_or_local_port = is_gtpu ? to.teid : 32'(to.local_port);
    path.local_address = 4'(to.local_address);
    path.next_hop = v4.is_v4 ? pkt::HOP_BITS'(to.next_hop) : pkt::HOP_BITS'(abi::NEXT_HOP_NONE);
  end
endmodule

`default_nettype wire
