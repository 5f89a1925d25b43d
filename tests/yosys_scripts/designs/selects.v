// Ranges as people write them, and selects that can leave them.
module selects (input clk, input [3:0] index, input signed [3:0] signed_index, input [7:0] data,
                output [2:0] down, up, output one);
  reg [0:7] ascending;
  reg [11:4] offset;
  reg [3:-4] fraction;
  reg [7:0] part;
  always @(posedge clk) begin
    ascending[index] <= data[0];
    offset[index] <= data[1];
    fraction[signed_index] <= data[2];
    part[index +: 3] <= data[5:3];
  end
  assign down = offset[index -: 3];
  assign up = ascending[signed_index +: 3];
  assign one = fraction[signed_index];
endmodule
