// It runs for +cycles=N. The inputs change at any time, and so does reset once it has had a clock edge.
module knots_tb;
  reg clk = 0, rst_n = 1, a = 0, b = 0;
  reg [2:0] s = 0;
  integer cycles;

  knots dut (.*);

  initial begin
    if (!$value$plusargs("cycles=%d", cycles)) cycles = 0;
    if (cycles > 0) begin
      #1 a = 1;
      #1 a = 0;
    end
    #1 rst_n = 0;
    #1 clk = 1;
    repeat (cycles) begin
      #1 clk = 0;
      rst_n = $urandom % 16 != 0;
      repeat (2) #1 {a, b, s} = 5'($urandom);
      #1 clk = 1;
    end
    #1 $finish;
  end
endmodule
