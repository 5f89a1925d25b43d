// A token passes round four phases. The memory is read in the first and written in the second.
module ring (
    input clk,
    input rst,
    input advance,
    output reg [3:0] token
);
  always @(posedge clk)
    if (rst) token <= 4'b0001;
    else if (advance) token <= {token[2:0], token[3]};
endmodule

module pipeline (
    input  clk,
    input  rst,
    input  stall,
    output read,
    output write
);
  wire [3:0] phase;
  ring phases (.clk(clk), .rst(rst), .advance(!stall), .token(phase));

  assign read  = phase[0];
  assign write = phase[1];

`ifdef FORMAL
  initial assume (rst);
  // True, but not inductive at any depth: the unreachable 1100 can stall for ever, then turn into 0011.
  always @(*) if (!rst) assert (!(read && write));
`endif
endmodule
