// Two clocks, both edges, and a memory that is written from one domain and read from the other.
module two_clocks (input write_clk, read_clk, rst, input [3:0] data, output reg [3:0] out);
  reg [1:0] write_at, read_at, seen;
  reg [3:0] fallen;
  reg [3:0] words [0:3];
  wire inverted = ~read_clk;
  always @(posedge write_clk) begin
    write_at <= rst ? 2'd0 : write_at + 1'b1;
    words[write_at] <= data;
  end
  always @(negedge write_clk) fallen <= rst ? 4'd7 : fallen + write_at;
  always @(negedge inverted or posedge rst)
    if (rst) {read_at, seen, out} <= 0;
    else begin
      seen <= write_at;
      if (seen != read_at) begin
        out <= words[read_at];
        read_at <= read_at + 1'b1;
      end
    end
endmodule
