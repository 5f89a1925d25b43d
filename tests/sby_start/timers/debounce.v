// A button that must be steady for DELAY cycles, counted in ticks of a prescaler. Each press selects a mode.
module debounce #(
    parameter DELAY = 1_000_000_000,
    parameter DOWN = 0
) (
    input clk,
    input rst_n,
    input button,
    output reg [1:0] mode
);
  localparam PRESCALE = 50, TICKS = DELAY / PRESCALE;
  localparam OFF = 0, SLOW = 1, FAST = 2;
  reg [1:0] synchronised;
  reg [5:0] prescaler;
  reg [24:0] steady;
  reg tick, pressed;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      synchronised <= 0;
      prescaler <= 0;
      tick <= 0;
      steady <= DOWN ? TICKS : 0;
      pressed <= 0;
      mode <= OFF;
    end else begin
      synchronised <= {synchronised[0], button};
      tick <= prescaler == PRESCALE - 1;
      prescaler <= prescaler == PRESCALE - 1 ? 0 : prescaler + 1;
      if (synchronised[1] == pressed) steady <= DOWN ? TICKS : 0;
      else if (steady != (DOWN ? 0 : TICKS)) begin
        if (tick) steady <= DOWN ? steady - 1 : steady + 1;
      end else begin
        pressed <= synchronised[1];
        steady  <= DOWN ? TICKS : 0;
        if (!pressed)
          case (mode)
            OFF: mode <= SLOW;
            SLOW: mode <= FAST;  // BUG: SLOW: mode <= pressed ? FAST : OFF;
            default: mode <= OFF;
          endcase
      end
    end
endmodule
