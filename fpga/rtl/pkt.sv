// The types that pass between modules. Names are written in full (pkt::beat_t), and arrays of
// structs are avoided, because Yosys has neither imports nor those.
package pkt;
  localparam int BEAT = 64;  // octets
  localparam int ETHERNET_HEADER = 14;
  localparam int ETHERNET_MINIMUM = 60;
  localparam int VLAN_TAG = 4;
  localparam int IP_HEADER = 20;
  localparam int UDP_HEADER = 8;
  localparam int HEADERS = ETHERNET_HEADER + IP_HEADER + UDP_HEADER;
  localparam int VISIBLE = BEAT - HEADERS;  // of the UDP payload, in the first beat

  localparam logic [15:0] ETHERTYPE_IPV4 = 16'h0800;
  localparam logic [15:0] ETHERTYPE_VLAN = 16'h8100;
  localparam logic [7:0] IPV4_NO_OPTIONS = 8'h45;
  localparam logic [7:0] PROTOCOL_UDP = 8'd17;

  // The widest index of each table. A build may make a table smaller.
  localparam int LEG_BITS = 17;
  localparam int HOP_BITS = 15;
  localparam int MAP_BITS = 14;
  // From address to data, with room for the registers of an UltraRAM cascade.
  localparam int TABLE_CLOCKS = 4;
  localparam int SUM_CLOCKS = 4;

  typedef enum logic [2:0] {
    OTHER,     // not for the fast path
    RTP,       // or RTCP
    GTPU,
    MUX,       // a multiplexed datagram, before it is split
    ENTRY,     // one of its RTP packets, with headers of its own
    BAD_ENTRY  // stands for the rest of a datagram that makes no sense
  } kind_t;

  typedef struct packed {
    logic        port;
    logic        has_tag;
    logic [15:0] tag;
  } link_t;

  // An item is a frame or an entry. All its beats carry the same fields up to `link`.
  typedef struct packed {
    kind_t        kind;
    logic [3:0]   address;       // the local one that it was sent to
    logic         more_entries;  // of the same datagram follow
    logic         to_host;
    link_t        link;
    logic         damaged;       // on the last beat
    logic         last;
    logic [6:0]   size;          // BEAT on all but the last beat
    logic [511:0] data;          // the first octet at the top, as headers are drawn
  } beat_t;

  // An untagged first beat.
  typedef struct packed {
    logic [95:0]  macs;
    logic [15:0]  ethertype;
    logic [7:0]   version;
    logic [7:0]   tos;
    logic [15:0]  ip_length;
    logic [15:0]  id;
    logic [15:0]  fragment;
    logic [7:0]   ttl;
    logic [7:0]   protocol;
    logic [15:0]  ip_checksum;
    logic [31:0]  source;
    logic [31:0]  destination;
    logic [15:0]  source_port;
    logic [15:0]  port;
    logic [15:0]  udp_length;
    logic [15:0]  udp_checksum;
    logic [175:0] payload;
  } headers_t;

  // struct leg_plan. The lists have their first entry at the bottom.
  typedef struct packed {
    logic [16*32-1:0]       addresses;
    logic [16*LEG_BITS-1:0] first_legs;
    logic [2*16-1:0]        address_ports;  // for each port, the addresses that it serves
    logic [LEG_BITS-1:0]    tunnel_mask;
    logic [15:0]            first_port;
    logic [15:0]            port_pairs;
    logic [15:0]            mux_port;
  } plan_t;

  // struct leg and its parts as the tables hold them: IPv4 only, and the RFCI map by reference.
  typedef struct packed {
    logic        is_v4;
    logic [31:0] address;
  } sender_t;

  typedef struct packed {
    logic                is_set;
    logic [31:0]         address;
    logic [15:0]         port;
    logic [31:0]         teid_or_local_port;
    logic [3:0]          local_address;
    logic [HOP_BITS-1:0] next_hop;  // NEXT_HOP_NONE for an IPv6 address
  } path_t;

  typedef struct packed {
    logic                is_rtp;
    logic                is_gtpu;
    logic [7:0]          flags;
    logic [5:0]          dscp;
    logic [3:0]          local_address;
    logic [31:0]         teid;
    logic [MAP_BITS-1:0] map_slot;
    sender_t             sender0;
    sender_t             sender1;
    logic                admits_anyone;
    path_t               to0;
    path_t               to1;
  } record_t;

  typedef struct packed {
    logic [95:0] macs;
    logic [15:0] mtu;
    logic [11:0] vlan;
    logic        port;
  } hop_t;

  // One change to the tables. The hop and the map word share `index` with the leg.
  typedef struct packed {
    logic                write_leg;
    logic                write_hop;
    logic                write_map;
    logic [LEG_BITS-1:0] index;
    record_t             record;
    hop_t                hop;
    logic [63:0]         map_word;  // eight entries, the first at the bottom
  } update_t;

  // What the decision needs to know of an item.
  typedef struct packed {
    logic [4:0]          verdict;  // VERDICT_FORWARD while nothing speaks against it
    logic [LEG_BITS-1:0] leg;
    logic                is_gtpu;
    logic                is_rtcp;
    logic                is_entry;
    logic                more_entries;
    logic [3:0]          address;
    logic [31:0]         source;
    logic [15:0]         ip_length;
    logic [31:0]         teid;
    logic                rtp_is_sound;
    logic                rtp_is_plain;
    logic                is_iuup_control;
    logic                is_iuup_data;
    logic [5:0]          rfci;
  } arrival_t;

  typedef struct packed {
    logic [95:0] macs;
    logic [11:0] vlan;
    logic        link_port;
    logic [5:0]  dscp;
    logic [31:0] source;
    logic [31:0] destination;
    logic [15:0] source_port;
    logic [15:0] port;
    logic [31:0] flip;  // in the TEID, or in the first word of Iu UP
  } departure_t;

  // What is counted of an item.
  typedef struct packed {
    logic [4:0]          verdict;
    logic [LEG_BITS-1:0] leg;
    logic [11:0]         payload_size;
  } outcome_t;

  typedef struct packed {
    outcome_t   outcome;
    logic       more_entries;
    logic [1:0] wanted;
    departure_t out0;
    departure_t out1;
  } decision_t;

  // Transfers to and from struct fpga_memory. Data is in AXI order, first octet at the bottom.
  typedef struct packed {
    logic [31:0] offset;
    logic [5:0]  more_beats;  // after the first
  } burst_t;

  typedef struct packed {
    burst_t       burst;
    logic         is_count;  // only the first four octets are written
    logic         last;
    logic [511:0] data;
  } write_t;

  // Between AXI order and the order of beat_t.
  function automatic logic [511:0] reverse_octets(input logic [511:0] data);
    for (int i = 0; i < 512; i = i + 32)
      reverse_octets[511-i-:32] = {data[i+:8], data[i+8+:8], data[i+16+:8], data[i+24+:8]};
  endfunction

  // Ones over the first `size` octets of a beat.
  function automatic logic [511:0] octet_mask(input logic [6:0] size);
    octet_mask = ~({512{1'b1}} >> {size, 3'd0});
  endfunction
endpackage
