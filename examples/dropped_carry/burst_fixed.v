// Counts down the beats of a burst. As on AXI, a length of 15 means 16 beats.
module burst (
    input clk,
    input rst,
    input start,
    input [3:0] length,
    output busy
);
  reg [4:0] beats;

  always @(posedge clk)
    if (rst) beats <= 0;
    else if (busy) beats <= beats - 1;
    else if (start) beats <= length + 1;

  assign busy = beats != 0;
endmodule
