"""State machines: what a hunt claims of them, and how the page draws them."""

import random
import re
from dataclasses import replace
from itertools import combinations, permutations

from sby_start import check
from sby_start.report.diagram import lay_out_machine
from sby_start.report.html import write_html
from sby_start.report.records import Machine, MachineArc, MachineState, Model, Report
from tests.sby_start.pipeline.hunting import EXAMPLES, finding, hunted, written

TWO_WAYS = """module top(input clk, input rst, input go, input [31:0] key, output [1:0] y);
  localparam A = 0, B = 1, C = 2;
  reg [1:0] state;
  reg [2:0] ticks; reg seen;
  assign y = state;
  always @(posedge clk) ticks <= rst || ticks == 5 ? 0 : ticks + 1;
  always @(posedge clk)
    if (rst) state <= A;
    else case (state)
      A: if (ticks == 7) state <= C;
         else if (go) state <= B;
      B: if (ticks == 6) state <= A;
         else if (key == 32'h5eed1234) state <= A;
         else if (go) state <= C;
      C: begin
        seen <= 1;
        state <= A;
      end
    endcase
endmodule
"""


def marks(machine):
    states = {state.name: (state.status, state.finding) for state in machine.states}
    return states | {(arc.origin, arc.target): (arc.status, arc.finding) for arc in machine.arcs}


def test_a_dead_state_and_its_arcs_lead_to_their_findings_also_after_a_check(tmp_path):
    report = hunted(tmp_path, EXAMPLES / "dead_state" / "sender_buggy.v", kinds=("state", "branch"))
    (machine,) = report.machines
    arm, state = report.findings[0].id, finding(report, "state == RETRY").id
    assert (machine.register, machine.start) == ("state", "IDLE")
    assert {part: mark for part, mark in marks(machine).items() if mark[0] != "live"} == {
        "RETRY": ("dead", state),
        ("WAIT", "RETRY"): ("dead", arm),
        ("RETRY", "SEND"): ("dead", finding(report, "line 40, state <= SEND").id),
    }
    live = {(arc.origin, arc.target) for arc in machine.arcs if arc.status == "live"}
    assert live == {("IDLE", "SEND"), ("SEND", "WAIT"), ("WAIT", "IDLE")}
    check(tmp_path / "out", [EXAMPLES / "dead_state" / "sender_fixed.v"])
    page = (tmp_path / "out" / "report.html").read_text()
    assert re.search(rf'<a href="#{state}">\s*<g class="state dead"', page) and f'id="{state}"' in page


def test_a_trap_is_marked(tmp_path):
    report = hunted(tmp_path, EXAMPLES / "deadlock" / "link_buggy.v", kinds=("trap",))
    (machine,) = report.machines
    assert marks(machine)["STARVED"] == ("trap", report.findings[0].id)


def test_an_arc_is_dead_only_if_all_its_ways_are_proved_so(tmp_path, monkeypatch):
    file = written(tmp_path, TWO_WAYS)
    monkeypatch.setattr("sby_start.judging.machines.moves_seen", lambda *_: [set()])
    report = hunted(tmp_path, file, kinds=("state", "branch"))
    (machine,) = report.machines
    assert finding(report, "line 12, state <= A").status == "proved"
    assert marks(machine)["A", "C"] == ("dead", finding(report, "line 10, state <= C").id)
    assert marks(machine)["B", "A"] == marks(machine)["C", "A"] == ("unseen", None)


def test_names_are_escaped_and_a_finding_that_is_not_on_the_page_gets_no_link(tmp_path):
    name = '"><img src=x>'
    states = (MachineState(name, "dead", "abc"), MachineState("B", "unseen"))
    machine = Machine(name, name, states, (MachineArc(name, "B", "dead", "abc"),))
    write_html(replace(Report(Model("top")), machines=(machine,)), tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert 'class="state unseen"' in page and "<img" not in page and "#abc" not in page


def test_boxes_stay_apart_and_inside_the_drawing():
    choose = random.Random(0)
    for size in range(2, 14):
        names = [f"S{'x' * choose.randrange(40)}{index}" for index in range(size)]
        arcs = [MachineArc(*pair, "live") for pair in permutations(names, 2) if choose.random() < 0.2]
        states = tuple(MachineState(name, "live") for name in names)
        diagram = lay_out_machine(Machine("state", names[0], states, tuple(arcs)))
        assert (len(diagram.boxes), len(diagram.arrows)) == (size, len(arcs))
        assert all(box.width / 2 <= box.x <= diagram.width - box.width / 2 for box in diagram.boxes)
        for one, other in combinations(diagram.boxes, 2):
            assert one.row != other.row or abs(one.x - other.x) > (one.width + other.width) / 2
