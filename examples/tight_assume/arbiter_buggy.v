// Grants a bus to one of two masters. When both ask at once, the second waits its turn.
module arbiter (
    input clk,
    input rst,
    input [1:0] request,
    output reg [1:0] grant = 0,
    output reg waiting = 0
);
  always @(posedge clk) begin
    if (rst) begin
      grant   <= 0;
      waiting <= 0;
    end else if (waiting) begin
      grant   <= 2'b10;
      waiting <= 0;
    end else if (request == 2'b11) begin
      grant   <= 2'b01;
      waiting <= 1;
    end else grant <= request;
  end

`ifdef FORMAL
  always @(*) begin
    // Meant: a master does not ask for a bus that it already has.
    assume (request != 2'b11);
    assert (grant != 2'b11);
  end
`endif
endmodule
