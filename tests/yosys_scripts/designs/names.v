// Escaped names, instance arrays, and generate blocks with and without names.
module cell_of_names (input clk, d, output reg q);
  always @(posedge clk) q <= d ^ q;
endmodule

module names (input clk, input \in;put , input [1:0] \wire , output [1:0] \out[0] );
  parameter KIND = 2;
  reg [1:0] \a+b , \dotted.name ;
  reg \bit[3] ;
  reg [1:0] \odd"memory [0:1];
  always @(posedge clk) begin : block
    reg [1:0] local_state;
    local_state <= local_state + \wire ;
    \a+b <= \wire ;
    \dotted.name <= \a+b ;
    \bit[3] <= \in;put ;
    \odd"memory [\in;put ] <= \wire ;
  end
  cell_of_names \u$1/x (clk, \in;put , );
  cell_of_names row [1:0] (clk, \wire , \out[0] );

  genvar i;
  generate
    if (KIND == 0) begin : none
    end else if (KIND == 2) begin : chosen
      reg kept;
      always @(posedge clk) kept <= \in;put ;
    end
    if (KIND == 0) begin
    end else if (KIND == 2) begin
      reg [1:0] unnamed;
      always @(posedge clk) unnamed <= ~\wire ;
    end
    for (i = 0; i < 2; i = i + 1) begin : lane
      reg seen;
      always @(posedge clk) seen <= \wire [i];
    end
  endgenerate
endmodule
