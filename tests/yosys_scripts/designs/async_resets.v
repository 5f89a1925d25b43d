// Asynchronous resets of both polarities, a set and a clear, and registers that a reset leaves alone.
module async_resets (input clk, rst_n, clear, enable, input [3:0] data, output [3:0] sum);
  reg [3:0] count, spared, mixed;
  reg flag, first, second;
  reg [3:0] late;
  reg [3:0] log [0:3];

  always @(posedge clk or negedge rst_n)
    if (!rst_n) count <= 4'd5;
    else begin
      if (enable) count <= count + data;
      spared <= count;
      log[data[1:0]] <= count;
    end

  always @(posedge clk or posedge clear)
    if (clear) mixed[2:1] <= 2'b10;
    else mixed <= mixed ^ data;

  wire set = count == 4'd9;
  always @(posedge clk or negedge rst_n or posedge clear)
    if (!rst_n) flag <= 1'b0;
    else if (clear) flag <= 1'b0;
    else flag <= flag ^ set;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) {second, first} <= 2'b00;
    else {second, first} <= {first, 1'b1};
  always @(posedge clk or negedge second)
    if (!second) late <= 4'hc;
    else late <= late + 1'b1;

  assign sum = count + log[data[3:2]];
endmodule
