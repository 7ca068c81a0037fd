// forward_admit() and forward_needs_slow_path() of dataplane/forward.h, in two clocks.
`default_nettype none

module admission (
    input  wire                clk,
    input  wire pkt::arrival_t arrival,
    input  wire pkt::record_t  record,
    output logic [4:0]         verdict,
    output logic [1:0]         maps      // for each path: the RFCI map applies
);
  wire [7:0] flags = record.flags;
  wire learns = (flags & 8'(abi::LEG_LEARN_SOURCE)) != 0;
  wire reports = (flags & 8'(abi::LEG_REPORT_FLAGS)) != 0;
  wire has_map = (flags & 8'(abi::LEG_MAP_FLAGS)) != 0;
  wire is_rtp = !arrival.is_gtpu && !arrival.is_rtcp;
  wire unused = ^{arrival, record};

  logic [4:0] earlier;
  logic is_entry, leg_matches, refuses_mux, malformed, needs_slow_path;
  logic [1:0] is_sender, maps_from, maps_to;

  always_ff @(posedge clk) begin
    earlier <= arrival.verdict;
    is_entry <= arrival.is_entry;
    leg_matches <= !arrival.is_gtpu ? record.is_rtp :
        record.is_gtpu && record.teid == arrival.teid && record.local_address == arrival.address;
    is_sender <= {record.admits_anyone ||
                      (record.sender1.is_v4 && record.sender1.address == arrival.source),
                  record.sender0.is_v4 && record.sender0.address == arrival.source};
    refuses_mux <= arrival.is_entry && (flags & 8'(abi::LEG_ACCEPT_MUX)) == 0;
    malformed <= !arrival.is_gtpu && !arrival.rtp_is_sound;
    needs_slow_path <= !(record.to0.is_set || record.to1.is_set) || (is_rtp && learns) ||
        (is_rtp && (has_map || reports) && !arrival.rtp_is_plain) ||
        (reports && arrival.is_iuup_control);
    maps_from <= {(flags & 8'(abi::LEG_MAP_FROM_SECOND)) != 0,
                  (flags & 8'(abi::LEG_MAP_FROM_FIRST)) != 0} & {2{arrival.is_iuup_data}};
    maps_to <= {(flags & 8'(abi::LEG_MAP_TO_SECOND)) != 0,
                (flags & 8'(abi::LEG_MAP_TO_FIRST)) != 0} & {2{arrival.is_iuup_data}};
  end

  always_ff @(posedge clk) begin
    maps <= maps_to | {2{is_sender[0] ? maps_from[0] : maps_from[1]}};
    if (earlier != abi::VERDICT_FORWARD) verdict <= earlier;
    else if (!leg_matches) verdict <= is_entry ? abi::DROP_UNKNOWN_LEG : abi::VERDICT_SLOW_PATH;
    else if (is_sender == 0) verdict <= abi::DROP_WRONG_SENDER;
    else if (refuses_mux) verdict <= abi::DROP_MUX_NOT_ALLOWED;
    else if (malformed) verdict <= abi::DROP_MALFORMED_RTP;
    else verdict <= needs_slow_path ? abi::VERDICT_SLOW_PATH : abi::VERDICT_FORWARD;
  end
endmodule

`default_nettype wire
