// Assignments with a delay beside a reset with none, and ports in the old style.
`timescale 1ns / 10ps
module delays (clk, rst, data);
  input clk, rst;
  input [3:0] data;
  parameter Tp = 1;
  reg [3:0] count;
  wire clear = rst;
  always @(posedge clk or posedge clear)
    if (clear) count <= 4'd0;
    else count <= #Tp count + {data[3:1], 1'b1};
endmodule
