// Counts the entries of a queue. A push and a pop in the same cycle should leave the level as it is.
module counter (
    input clk,
    input rst,
    input push,
    input pop,
    output reg [3:0] level
);
  always @(posedge clk)
    if (rst) level <= 0;
    else if (push && pop) level <= level;
    else if (push) level <= level + 1;
    else if (pop) level <= level - 1;
endmodule
