// The ones' complement sum (RFC 1071) of the 16-bit words given since `restart`, pkt::SUM_CLOCKS
// enabled clocks later. It has room for the longest frame.
`default_nettype none

module word_sum #(
    parameter int WORDS = 32  // at most 32
) (
    input  wire                 clk,
    input  wire                 enable,
    input  wire                 valid,
    input  wire                 restart,  // these words are the first
    input  wire  [16*WORDS-1:0] words,
    output logic [15:0]         sum
);
  wire [511:0] padded = 512'(words);
  (* mem2reg *) logic [19:0] fours[8];
  (* mem2reg *) logic [19:0] sixteens[2];
  logic [1:0] valid_after, restart_after;
  logic [26:0] total;

  wire [16:0] folded = 17'(total[15:0]) + 17'(total[26:16]);

  always_ff @(posedge clk) begin
    if (enable) begin
      valid_after   <= {valid_after[0], valid};
      restart_after <= {restart_after[0], restart};
      for (int i = 0; i < 8; i++)
        fours[i] <= 20'(padded[64*i+:16]) + 20'(padded[64*i+16+:16]) +
                    20'(padded[64*i+32+:16]) + 20'(padded[64*i+48+:16]);
      for (int i = 0; i < 2; i++)
        sixteens[i] <= fours[4*i] + fours[4*i+1] + fours[4*i+2] + fours[4*i+3];
      if (valid_after[1])
        total <= (restart_after[1] ? 27'd0 : total) + 27'(sixteens[0]) + 27'(sixteens[1]);
      sum <= folded[15:0] + 16'(folded[16]);
    end
  end
endmodule

`default_nettype wire
