// One clock, used on its falling edge, and initial values in place of a reset.
module falling_edge (input clk, input [3:0] data, output reg [3:0] total = 4'd9);
  reg [3:0] never_assigned = 4'd3;
  reg [3:0] partly;
  initial partly[1:0] = 2'b11;
  always @(negedge clk) begin
    total <= total + data + never_assigned;
    partly <= {partly[2:0], partly[3] ^ data[0]};
  end
endmodule
