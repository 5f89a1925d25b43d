// An interrupt controller. It should give the number of the highest line that is pending.
module encoder (
    input clk,
    input rst,
    input [7:0] raise,
    input [7:0] clear,
    output [2:0] id
);
  reg [7:0] pending;

  always @(posedge clk) pending <= rst ? 0 : (pending | raise) & ~clear;

  wire [7:0] p = pending;
  wire upper = |p[7:4];
  wire odd = p[7] | p[5] & ~p[6] | p[3] & ~upper | p[1] & ~p[2] & ~upper;
  assign id = {upper, p[7] | p[6] | (p[3] | p[2]) & ~upper, odd};
endmodule
