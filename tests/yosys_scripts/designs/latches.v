// Latches, meant and accidental, in a design with one clock.
module latches (input clk, open, input [1:0] mode, input [3:0] data, output [3:0] out);
  reg [3:0] held, accident, sampled;
  always @* if (open) held = data;
  always @* case (mode)
    0: accident = data;
    1: accident[1:0] = data[3:2];
  endcase
  always @(posedge clk) sampled <= held + accident;
  assign out = held;
endmodule
