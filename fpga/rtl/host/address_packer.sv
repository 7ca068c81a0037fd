// The IPv4 address, if it is one, in a struct ip_address as it lies in memory.
`default_nettype none

module address_packer (
    input  wire [127:0]  address,
    output pkt::sender_t packed_address
);
  assign packed_address = {
    address[95:0] == {32'(abi::IP_V4_MARK), 64'd0},
    address[103:96], address[111:104], address[119:112], address[127:120]
  };
endmodule

`default_nettype wire
