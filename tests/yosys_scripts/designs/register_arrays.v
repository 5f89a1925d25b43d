// Arrays that Yosys's own reader turns into separate registers, with indices that go out of range.
module register_arrays (input clk, rst_n, write, input [3:0] address, input [3:0] data, output [3:0] tap, low);
  reg [3:0] file [0:3];
  reg [3:0] chain [0:3];
  reg [3:0] from_two [2:3];
  integer i;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) for (i = 0; i < 4; i = i + 1) file[i] <= 4'h0;
    else if (write) file[address] <= data;

  always @(posedge clk) begin
    chain[0] <= data;
    for (i = 1; i < 4; i = i + 1) chain[i] <= chain[i - 1];
  end
  always @(posedge clk or negedge rst_n)
    if (!rst_n) {from_two[2], from_two[3]} <= 0;
    else from_two[address[1:0]] <= data;
  assign low = from_two[data[1:0]];
  assign tap = chain[address[1:0] - 1];
endmodule
