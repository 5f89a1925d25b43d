// The FIFO of E. Goldberg, "Partial Quantifier Elimination By Certificate Clauses".
// This version has the paper's bug: it silently drops one value, VAL.
module fifo #(
    parameter SIZE = 8,
    parameter WIDTH = 32,
    parameter [WIDTH-1:0] VAL = 32'hc5a3_96e7
) (
    input clk,
    input rst,
    input write,
    input read,
    input [WIDTH-1:0] dataIn,
    output reg [WIDTH-1:0] dataOut,
    output full,
    output empty
);
  localparam POINTER_BITS = SIZE > 1 ? $clog2(SIZE) : 1;
  localparam COUNT_BITS = $clog2(SIZE + 1);

  reg [WIDTH-1:0] Data[0:SIZE-1];
  reg [POINTER_BITS-1:0] wrPnt = 0;
  reg [POINTER_BITS-1:0] rdPnt = 0;
  reg [COUNT_BITS-1:0] currSize = 0;

  assign full  = currSize == SIZE;
  assign empty = currSize == 0;

  wire pop = read && !empty;

  always @(posedge clk) begin
    if (rst) begin
      wrPnt <= 0;
      rdPnt <= 0;
      currSize <= 0;
    end else begin
      if (pop) begin
        dataOut <= Data[rdPnt];
        rdPnt <= rdPnt == SIZE - 1 ? 0 : rdPnt + 1;
        currSize <= currSize - 1;
      end
      if (write && !full)
        if (dataIn != VAL) begin
          Data[wrPnt] <= dataIn;
          wrPnt <= wrPnt == SIZE - 1 ? 0 : wrPnt + 1;
          currSize <= pop ? currSize : currSize + 1;
        end
    end
  end

`ifdef FORMAL
  // These hold with and without the bug: dropping a value never leads to a bad state.
  always @(*) begin
    assert (currSize <= SIZE);
    assert (wrPnt < SIZE && rdPnt < SIZE);
    assert (rdPnt + currSize == wrPnt + (rdPnt + currSize >= SIZE ? SIZE : 0));
  end
`endif
endmodule
