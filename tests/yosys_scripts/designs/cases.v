// Case statements: wildcards, overlaps, a default in the middle, blocking temporaries, loops, functions.
module cases (input clk, rst, input [3:0] code, data, output reg [3:0] picked, output reg [1:0] highest);
  localparam IDLE = 0, RUN = 1, DONE = 2;
  reg [2:0] hot;
  reg [3:0] wild, total, temporary, ones;
  integer i;

  function [3:0] reverse(input [3:0] bits);
    integer k;
    for (k = 0; k < 4; k = k + 1) reverse[k] = bits[3 - k];
  endfunction

  always @(posedge clk) begin
    casez (code)
      4'b1??0: wild <= data;
      default: wild <= wild + 1'b1;
      4'b11??, 4'b0001: wild <= reverse(data);
    endcase
    temporary = data ^ code;
    if (temporary[0]) total = total + temporary;
    ones <= 0;
    for (i = 0; i < 4; i = i + 1) if (total[i]) ones <= i;
    hot <= 0;
    if (rst) hot[IDLE] <= 1'b1;
    else (* parallel_case *) case (1'b1)
      hot[IDLE]: if (code[0]) hot[RUN] <= 1'b1; else hot[IDLE] <= 1'b1;
      hot[RUN]: hot[DONE] <= 1'b1;
      hot[DONE]: hot[IDLE] <= 1'b1;
    endcase
  end

  always @* case (code[1:0])
    0: picked = data;
    1: picked = wild;
    2: picked = total;
    3: picked = ones;
  endcase

  always @* (* parallel_case *) case (1'b1)
    code[3]: highest = 3;
    code[2]: highest = 2;
    default: highest = 0;
  endcase
endmodule
