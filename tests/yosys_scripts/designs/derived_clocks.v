// A clock gate with a latch, a bare AND gate, and a ripple counter.
module derived_clocks (input clk, rst_n, enable, input [3:0] data);
  reg allowed, half, quarter;
  reg [3:0] main, gated, bare, slow, slower;
  always @* if (!clk) allowed = enable ^ gated[0];
  wire gated_clk = clk & allowed;
  wire bare_clk = clk & main[1];

  always @(posedge clk or negedge rst_n) if (!rst_n) {main, half} <= 0; else {main, half} <= {data, !half};
  always @(posedge gated_clk or negedge rst_n) if (!rst_n) gated <= 0; else gated <= gated + main;
  always @(posedge bare_clk or negedge rst_n) if (!rst_n) bare <= 0; else bare <= bare + 1'b1;
  always @(posedge half or negedge rst_n)
    if (!rst_n) {slow, quarter} <= 0; else {slow, quarter} <= {slow + main, !quarter};
  always @(posedge quarter or negedge rst_n) if (!rst_n) slower <= 0; else slower <= slower ^ slow;

  reg inner_allowed;
  reg [3:0] inner;
  always @* if (!half) inner_allowed = main[0] || inner[0];
  wire inner_clk = inner_allowed & half;
  always @(posedge inner_clk or negedge rst_n) if (!rst_n) inner <= 0; else inner <= inner + 1'b1;
endmodule
