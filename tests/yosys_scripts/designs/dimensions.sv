// Arrays of several dimensions, in both directions.
module dimensions (input logic clk, input logic [1:0] row, column, input logic [3:0] data, output logic [3:0] out);
  logic [3:0] grid [0:2][3:0];
  logic [3:0] other [2:1][0:3];
  logic [3:0][1:0] pairs;
  always @(posedge clk) begin
    grid[row][column] <= data;
    other[1 + row[0]][column] <= data ^ out;
    pairs[row] <= column;
  end
  assign out = grid[row[0]][row];
endmodule
