// Sends a word, and tries again if it is refused. After three refusals it gives up.
module retry #(
    parameter PARITY = 0
) (
    input            clk,
    input            rst,
    input            start,
    input      [7:0] word,
    input            ack,
    input            nack,
    output           valid,
    output reg [7:0] data,
    output reg       parity,
    output reg       failed
);
  localparam IDLE = 2'd0, SEND = 2'd1, BACK_OFF = 2'd2;

  reg [1:0] state;
  reg [2:0] tries;

  assign valid = state == SEND;

  always @(posedge clk)
    if (rst) begin
      state  <= IDLE;
      parity <= 0;
      failed <= 0;
    end else
      case (state)
        IDLE:
          if (start) begin
            state  <= SEND;
            data   <= word;
            tries  <= 0;
            failed <= 0;
            if (PARITY) parity <= ^word;
          end
        SEND:
          if (ack) state <= IDLE;
          else if (nack) begin
            state <= BACK_OFF;
            tries <= tries + 1;
          end
        BACK_OFF:
          if (tries == 3) begin
            state  <= IDLE;
            failed <= 1;
          end else state <= SEND;
        default: state <= IDLE;
      endcase
endmodule
