// A pad, and a bus with two three-state drivers. Bits of one vector feed each other without a loop.
module buses (input clk, drive, first, input [3:0] data, inout [3:0] pad, output [4:0] carries);
  reg [3:0] from_pad, from_bus;
  wire [3:0] bus;
  assign pad = drive ? data : 4'bz;
  assign bus = first ? data : 4'bz;
  assign bus = first ? 4'bz : from_pad;
  assign carries = {carries[3:0] & data, drive};
  always @(posedge clk) begin
    from_pad <= pad;
    from_bus <= bus;
  end
endmodule
