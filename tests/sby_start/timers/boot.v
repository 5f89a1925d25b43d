// Waits for its supplies, and then loads a few words before it serves requests.
module boot #(
    parameter DELAY = 1_000_000_000,
    parameter DOWN = 0
) (
    input clk,
    input rst,
    input ack,
    input request,
    output ready
);
  localparam POWER = 0, LOAD = 1, IDLE = 2, SERVE = 3;
  reg [1:0] state;
  reg [31:0] timer;
  reg [2:0] words;
  reg [63:0] uptime;
  wire elapsed = DOWN ? timer == 0 : timer >= DELAY;
  assign ready = state == IDLE && uptime != 0;

  always @(posedge clk)
    if (rst) begin
      state <= POWER;
      timer <= DOWN ? DELAY : 0;
      words <= 0;
      uptime <= 0;
    end else begin
      uptime <= uptime + 1;
      case (state)
        POWER:
        if (elapsed) state <= LOAD;
        else timer <= DOWN ? timer - 1 : timer + 1;
        LOAD:
        if (ack) begin
          words <= words + 1;
          if (words == 7) state <= IDLE;
        end
        IDLE: if (request) state <= SERVE;  // BUG: IDLE: if (request && words != 0) state <= SERVE;
        SERVE: if (ack) state <= IDLE;
      endcase
    end
endmodule
