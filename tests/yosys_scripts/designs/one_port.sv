// The clock is one bit of the only port. An enum, a struct and a task's temporary have no initial value.
typedef enum logic [1:0] {Red, Green, Blue} colour_e;
module one_port (input [3:0] pins);
  typedef struct packed {
    logic green;
    logic [2:0] total;
  } record_t;
  colour_e colour;
  record_t record;
  logic [2:0] sum;
  task add(input [2:0] more);
    sum = record.total + more;
    record.total <= sum;
  endtask
  always @(posedge pins[0]) begin
    if (pins[1]) colour <= Green;
    else if (pins[2]) colour <= Blue;
    record.green <= colour == Green;
    add(pins[3:1]);
  end
endmodule
