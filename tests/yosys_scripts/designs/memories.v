// Offsets, several ports, byte lanes, an initial block, no read port, and accesses out of range.
module memories (input clk, rst, write, input [3:0] address, other, input [7:0] data, output [7:0] now);
  reg [7:0] offset [3:7];
  reg [0:3] ascending [5:0];
  reg [7:0] lanes [0:3];
  reg [3:0] unread [0:1];
  reg [7:0] rom [0:5];
  reg [7:0] latest;
  reg [3:0] looked_up;
  integer i;

  initial for (i = 0; i < 6; i = i + 1) rom[i] = 8'h11 * i + 8'h3;

  always @(posedge clk) begin
    if (write) offset[address] <= data;
    if (data[0]) offset[other] <= ~data;
    ascending[address ^ other] <= data[3:0];
    if (rst) for (i = 0; i < 4; i = i + 1) lanes[i] <= i;
    else if (write) lanes[address][3:0] <= data[7:4];
    else lanes[other[1:0]][7:4] <= data[3:0];
    unread[write] <= address;
    latest <= offset[other];
    looked_up <= ascending[other] ^ rom[address][3:0];
  end
  assign now = lanes[address - 1];
endmodule
