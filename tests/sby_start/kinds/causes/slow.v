module slow(input clk, input rst, output reg lamp);
  parameter HALF = 25;
  reg [3:0] ticks;
  always @(posedge clk)
    if (rst) begin ticks <= 0; lamp <= 0; end
    else if (ticks == HALF) begin ticks <= 0; lamp <= ~lamp; end
    else ticks <= ticks + 1;
endmodule
