// A serial receiver that samples in the middle of each bit.
module baud #(
    parameter DELAY = 100_000_000,
    parameter DOWN = 0
) (
    input clk,
    input rst,
    input rx,
    output reg [7:0] data,
    output reg valid,
    output reg framing_error
);
  localparam IDLE = 0, START = 1, BITS = 2, STOP = 3;
  reg [1:0] state;
  reg [29:0] divider;
  reg [3:0] received;
  reg [7:0] shifter;
  wire tick = divider == (DOWN ? 0 : DELAY - 1);

  always @(posedge clk) begin
    valid <= 0;
    framing_error <= 0;
    if (state == IDLE) divider <= DELAY / 2;
    else if (tick) divider <= DOWN ? DELAY - 1 : 0;
    else divider <= DOWN ? divider - 1 : divider + 1;
    case (state)
      IDLE: if (!rx) state <= START;
      START:
      if (tick) begin
        state <= rx ? IDLE : BITS;
        received <= 0;
      end
      BITS:
      if (tick) begin
        shifter  <= {rx, shifter[7:1]};
        received <= received + 1;
        if (received == 7) state <= STOP;
      end
      STOP:
      if (tick) begin
        state <= IDLE;
        data <= shifter;
        valid <= rx;
        if (!rx) framing_error <= 1;  // BUG: if (!rx && received == 7) framing_error <= 1;
      end
    endcase
    if (rst) state <= IDLE;
  end
endmodule
