// Counts minutes and hours. Each pulse on `tick` is one minute.
module clock (
    input clk,
    input rst,
    input tick,
    output reg [5:0] minutes = 0,
    output reg [4:0] hours = 0
);
  localparam LAST_MINUTE = 59;
  localparam LAST_HOUR = 23;

  always @(posedge clk) begin
    if (rst) begin
      minutes <= 0;
      hours   <= 0;
    end else if (tick) begin
      if (minutes == LAST_MINUTE) begin
        minutes <= 0;
        if (hours == LAST_HOUR) hours <= 0;
        else hours <= hours + 1;
      end else minutes <= minutes + 1;
    end
  end

`ifdef FORMAL
  always @(*) begin
    assert (minutes <= LAST_MINUTE);
    assert (hours <= LAST_HOUR);
    last_hour : cover (hours == LAST_HOUR);
  end
`endif
endmodule
