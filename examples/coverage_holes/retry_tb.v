// Three words are sent, and one of them is refused once.
module retry_tb;
  reg clk = 0, rst = 1, start = 0, ack = 0, nack = 0;
  reg [7:0] word = 0;

  retry dut (.clk, .rst, .start, .word, .ack, .nack, .valid(), .data(), .parity(), .failed());

  always #5 clk = !clk;

  task send(input [7:0] value, input integer refusals);
    @(negedge clk) {start, word} = {1'b1, value};
    @(negedge clk) start = 0;
    repeat (refusals) begin
      @(negedge clk) nack = 1;
      @(negedge clk) nack = 0;
    end
    @(negedge clk) ack = 1;
    @(negedge clk) ack = 0;
  endtask

  initial begin
    @(negedge clk) rst = 0;
    send(8'h55, 0);
    send(8'haa, 1);
    send(8'h83, 0);
    $finish;
  end
endmodule
