// Sends a word for each credit. With none left, it should wait until the receiver gives one back.
module link (
    input clk,
    input rst,
    input send,
    input refund,
    output sending
);
  localparam [1:0] IDLE = 0, SEND = 1, STARVED = 2;

  reg [1:0] state;
  reg [1:0] credits;

  assign sending = state == SEND;

  always @(posedge clk)
    if (rst) credits <= 3;
    else if (sending) credits <= credits - 1;
    else if (refund && credits != 3) credits <= credits + 1;

  always @(posedge clk)
    if (rst) state <= IDLE;
    else
      case (state)
        IDLE:
        if (send && credits != 0) state <= SEND;
        else if (send) state <= STARVED;
        SEND: state <= IDLE;
        STARVED:
        if (credits != 0) state <= SEND;
      endcase
endmodule
