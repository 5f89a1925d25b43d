// Both edges of one clock, with initial values and no reset.
module both_edges (input clk, input [3:0] data);
  reg [3:0] risen = 4'd1, fallen = 4'd2, unset;
  always @(posedge clk) risen <= risen + fallen;
  always @(negedge clk) begin
    fallen <= fallen + 1'b1;
    unset <= data | 4'd1;
  end
endmodule
