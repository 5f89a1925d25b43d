// Each block here could lead to a false proof, or to a test that misses its point.
`define PICK(target, a, b) \
  if (a) target <= 1; \
  else if (b) target <= 0;

package knots_pkg;
  function automatic logic both(input logic [1:0] pair);
    if (pair == 3) both = 1;
    else both = 0;
  endfunction
endpackage

module lane #(parameter MODE = 0) (input clk, rst_n, a, output reg [1:0] q);
  always @(posedge clk or negedge rst_n)
    if (!rst_n) q <= 0;
    else if (MODE == 1 && a) q <= 2;
    else if (a) q <= 1;
  // It is 1 only between the reset's edge and its effect.
  wire racing = !rst_n && q[0];
endmodule

module knots #(parameter WIDTH = 3) (input clk, rst_n, a, b, input [WIDTH-1:0] s);
  // Instances that are counted together, of which one can do what the other cannot.
  lane u_tied (.clk, .rst_n, .a(1'b0), .q());
  lane u_free (.clk, .rst_n, .a, .q());
  for (genvar g = 0; g < 2; g++) begin : row
    lane #(1) u (.clk, .rst_n, .a(g == 1 && b), .q());
    reg seen;
    always @(posedge clk) if (g == 0 && a) seen <= 1;
    wire picked = s[g] ? a : b;
  end

  // All zeros is a state only at power-up, where the combinational block sees it and the clocked one does not.
  reg [1:0] hot, shown;
  reg lost;
  always @(posedge clk)
    if (!rst_n) hot <= 1;
    else case (hot)
      1: if (a) hot <= 2;
      2: hot <= 1;
      default: lost <= 1;
    endcase
  always @* case (hot)
    0: shown = 3;
    3: shown = 2;
    default: shown = 0;
  endcase
  wire early = rst_n && hot == 0;

  // Bits that rise once, and one that falls only if an input changes between two edges.
  reg on = 1, sticky = 0, young = 1;
  wire one = 1, zero = 0, floating;
  wire dips = a || !young;
  always @(posedge clk) begin
    young <= 0;
    if (a && b) sticky <= 1;
  end

  // Constants decide some rounds and calls, and the readers drop those.
  function automatic [1:0] coded(input [1:0] value);
    if (value == 3) coded = 0;
    else coded = value;
  endfunction
  function automatic uncalled(input value);
    uncalled = value;
  endfunction
  logic [1:0] codes, low;
  logic [2:0] chain;
  logic found;
  always_comb begin
    codes = coded({1'b0, a}) ^ coded(3);
    found = 0;
    for (int i = 0; i < 3; i++) begin
      if (i == 0 || (a && !a)) chain[i] = a;
      else if (i == 5) chain[i] = 0;
      else chain[i] = i == 1 ? b : s[i];
      if (!found) found = 1;
    end
  end
`ifndef YOSYS
  always_comb begin
    low = 3;
    for (int i = 0; i < 3; i++)
      if (s[i]) begin
        low = i[1:0];
        break;
      end
  end
`endif

  // Shapes, a macro, an `x`, and two statements on a line.
  typedef struct packed {logic valid; logic [1:0] tag;} entry_t;
  entry_t entry;
  logic [0:1] rising;
  logic [1:0][2:1] grid;
  reg [1:0] words[1:2];
  reg unknown, flag, left, right;
  wire [65:0] wide = {65'b0, b};
  wire pair = knots_pkg::both(s[1:0]);
  always @(posedge clk) begin
    entry <= {a, 1'b0, b};
    rising <= {1'b0, a};
    grid <= {a, 3'b0};
    words[2] <= {b, 1'b0};
    unknown <= 1'bx;
    `PICK(flag,
          a, b)
    if (a) left <= b; if (hot == 3) right <= b;
  end
  reg for_waves = 0;
  wire echoed = for_waves && a;
`ifndef SYNTHESIS
  always @(posedge clk) if (s == 5) for_waves <= 1;
`endif
endmodule
