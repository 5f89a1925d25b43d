// Packages, enums, structs and interfaces, which need slang.
package types_pkg;
  typedef enum logic [1:0] {Idle, Busy, Done, Spare} state_e;
  typedef struct packed {
    state_e state;
    logic [4:2] tag;
  } entry_t;
endpackage

interface link;
  logic valid;
  logic [2:0] tag;
endinterface

module producer (input logic clk, input logic [2:0] data, link out);
  always_ff @(posedge clk) begin
    out.valid <= ^data;
    out.tag <= data;
  end
endmodule

module types import types_pkg::*; (input logic clk, rst_ni, input logic [2:0] data, output logic [2:0] tag);
  link wires ();
  producer source (.clk, .data, .out(wires));
  entry_t current, next;
  entry_t queue [3];
  entry_t [1:0] pair;
  logic [2:0] history [0:2], shifted [0:2];

  always_comb begin
    next = current;
    unique case (current.state)
      Idle: if (wires.valid) next = '{state: Busy, tag: wires.tag};
      Busy: next.state = data inside {3'd1, [3'd4:3'd5]} ? Done : Busy;
      default: next.state = Idle;
    endcase
    shifted = '{data, history[0], history[1]};
  end
  always_ff @(posedge clk or negedge rst_ni)
    if (!rst_ni) current <= '{state: Idle, tag: '1};
    else current <= next;
  always_ff @(posedge clk) begin
    queue[data[1:0]] <= current;
    pair <= {pair[0], current};
    history <= shifted;
  end
  assign tag = pair[1].tag;
endmodule
