// gtpu_check() of dataplane/gtpu.h over the part of a message that the first beat holds, and the
// message types that are relayed. The verdict follows its inputs by one clock.
`default_nettype none

module gtpu_check (
    input  wire                      clk,
    input  wire [8*pkt::VISIBLE-1:0] message,
    input  wire [15:0]               size,
    output logic [4:0]               verdict
);
  // The places where an extension header can start in sight: octets 12, 16 and 20.
  localparam int PLACES = (pkt::VISIBLE - abi::GTPU_LONG_HEADER_SIZE + 3) / 4;
  localparam int TOP = 8 * pkt::VISIBLE - 1;

  wire [7:0] flags = message[TOP-:8];
  wire [7:0] message_type = message[TOP-8-:8];
  wire [15:0] length = message[TOP-16-:16];
  wire has_options = (flags & 8'(abi::GTPU_HAS_OPTIONS)) != 0;
  wire unused = ^message;

  logic malformed, has_extension, is_relayed;
  logic [PLACES-1:0] chain_ends, overruns;
  logic [8*PLACES-1:0] words;

  always_ff @(posedge clk) begin
    malformed <= (flags & 8'(abi::GTPU_VERSION_MASK)) != 8'(abi::GTPU_VERSION_1) ||
        17'(length) + 17'(abi::GTPU_HEADER_SIZE) != 17'(size) ||
        (has_options && size < 16'(abi::GTPU_LONG_HEADER_SIZE));
    has_extension <= (flags & 8'(abi::GTPU_HAS_EXTENSION)) != 0;
    is_relayed <= message_type == 8'(abi::GTPU_G_PDU) || message_type == 8'(abi::GTPU_END_MARKER);
  end

  for (genvar i = 0; i < PLACES; i++) begin : place
    localparam int AT = abi::GTPU_LONG_HEADER_SIZE + 4 * i;
    wire [7:0] its_words = message[TOP-8*AT-:8];

    always_ff @(posedge clk) begin
      chain_ends[i] <= message[TOP-8*(AT-1)-:8] == 0;
      overruns[i]   <= its_words == 0 || 16'(AT) + 16'({its_words, 2'b00}) > size;
      words[8*i+:8] <= its_words;
    end
  end

  logic [PLACES-1:0] reached;

  always_comb begin
    reached = PLACES'(has_extension);
    for (int i = 0; i < PLACES; i++)
      for (int j = i + 1; j < PLACES; j++)
        if (reached[i] && !chain_ends[i] && words[8*i+:8] == 8'(j - i)) reached[j] = 1'b1;

    if (malformed || (reached & ~chain_ends & overruns) != 0) verdict = abi::DROP_MALFORMED_GTPU;
    else if (has_extension && (reached & chain_ends) == 0) verdict = abi::VERDICT_SLOW_PATH;
    else verdict = is_relayed ? abi::VERDICT_FORWARD : abi::VERDICT_SLOW_PATH;
  end
endmodule

`default_nettype wire
