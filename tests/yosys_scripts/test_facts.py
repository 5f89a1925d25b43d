"""Names, values, branches and guards, as the designer wrote them."""

import pytest

from tests.yosys_scripts.models import DESIGNS, READERS, model_of

MACHINE = """
module machine #(parameter DEBUG = 0) (input clk, rst, go, input [3:0] data, output busy);
  localparam IDLE = 2'd0, LOAD = 2'd1, SEND = 2'd2, WIDTH = 2;
  reg [1:0] state, state_next;
  reg [3:0] held, count;
  reg traced, stuck;
  always @* begin
    state_next = state;
    case (state)
      IDLE:
        if (go && count == 4'd0) state_next = LOAD;
      LOAD: state_next = go ? SEND : IDLE;
      LOAD: state_next = IDLE;
      default:
        state_next = IDLE;
    endcase
  end
  always @(posedge clk)
    if (rst) begin
      state <= IDLE;
      {count, traced, stuck} <= 0;
    end else begin
      state <= state_next;
      if (data != 4'hb) held <= data;
      count <= count + 1'b1;
      if (count == 16) stuck <= 1;
      if (DEBUG && go) traced <= 1;
    end
  assign busy = state != IDLE || traced || stuck;
endmodule
"""


@pytest.fixture(scope="module", params=READERS)
def machine(request, tmp_path_factory):
    return model_of(tmp_path_factory.mktemp("machine"), MACHINE, reader=request.param)


def lines(table):
    return {value: location.line for value, location in table.items()}


def test_values_pass_through_the_next_state(machine):
    state = machine.registers["state"]
    assert state.source.line == 3
    assert state.value_names == {0: "IDLE", 1: "LOAD", 2: "SEND"}
    assert set(state.compared) == {0, 1}
    assert lines(state.compared)[1] == 11
    assert {1: 10, 2: 11}.items() <= lines(state.assigned).items()
    assert state.loads == ()
    assert machine.registers["count"].value_names == {}
    assert machine.registers["held"].loads == ("data",)


def test_branches_have_their_lines_and_whole_conditions(machine):
    branches = machine.symbols.branches
    by_line = {branch.source.line: branch for branch in branches}
    assert sorted(line for line, branch in by_line.items() if not branch.parameters) == [
        9,
        10,
        11,
        12,
        13,
        18,
        21,
        23,
        25,
    ]
    assert [line for line, branch in by_line.items() if branch.default] == [13]
    assert branches[by_line[23].parent] is by_line[21]
    assert (by_line[10].steers, by_line[23].steers) == (("state",), ("held",))
    assert machine.probe([by_line[23].taken], 3, rst=0, data=[0, 0, 11]) == [{0}, {1}, {0}]
    for mistake in (12, 25):
        assert machine.probe([by_line[mistake].taken], 20) == [{0}] * 20


def test_a_guard_is_the_literal_that_the_logic_reads(machine):
    (guard,) = [guard for guard in machine.symbols.guards if guard.source.line == 23]
    circuit, held = machine.circuit, machine.registers["held"]
    assert guard.steers == ("held",)
    latches = [circuit.outputs[probe] // 2 - circuit.first_latch for probe in held.bits]
    for latch in latches:
        assert circuit.outputs[guard.value] >> 1 in circuit.cone(
            [circuit.latches[latch].next], across_latches=False
        )


def test_only_a_parameter_switches_a_register_off(tmp_path):
    symbols = model_of(tmp_path, MACHINE).symbols
    assert [register.name for register in symbols.registers if register.switched_off] == ["traced"]
    assert [(arm.parameters, arm.steers) for arm in symbols.branches if arm.parameters] == [
        (("DEBUG",), ("traced",))
    ]


@pytest.mark.parametrize("reader", READERS)
def test_temporaries_are_not_registers(tmp_path, reader):
    registers = model_of(tmp_path, DESIGNS / "cases.v", reader=reader).registers
    assert list(registers) == ["hot", "ones", "total", "wild"]
    assert registers["hot"].value_names == {1: "1 << IDLE", 2: "1 << RUN", 4: "1 << DONE"}


@pytest.mark.parametrize("reader", READERS)
def test_ranges_and_memories(tmp_path, reader):
    selects = model_of(tmp_path, DESIGNS / "selects.v", reader=reader).registers
    ends = {name: (register.labels[-1], register.labels[0]) for name, register in selects.items()}
    assert ends["ascending"] == ("[0]", "[7]")
    assert ends["offset"] == ("[11]", "[4]")
    assert ends["fraction"] == ("[3]", "[-4]")
    memories = model_of(tmp_path, DESIGNS / "memories.v", reader=reader).registers
    assert [name for name, word in memories.items() if word.memory == "offset"] == [
        f"offset[{i}]" for i in range(3, 8)
    ]
    assert memories["ascending[5]"].labels == ("[3]", "[2]", "[1]", "[0]")
    assert memories["unread[1]"].source.line == 6


@pytest.mark.parametrize("reader", READERS)
def test_escaped_and_generated_names(tmp_path, reader):
    registers = model_of(tmp_path, DESIGNS / "names.v", reader=reader).registers
    assert {"chosen.kept", "genblk2.unnamed", "lane[1].seen", "row[0].q", "block.local_state"} < set(
        registers
    )
    assert registers["u$1/x.q"].path == "\\u$1/x .q"
    assert (registers["bit[3]"].path, registers["bit[3]"].memory) == ("\\bit[3] ", None)


def test_structs_enums_and_interfaces(tmp_path):
    registers = model_of(tmp_path, DESIGNS / "types.sv").registers
    assert registers["current.state"].value_names == {0: "Idle", 1: "Busy", 2: "Done", 3: "Spare"}
    assert registers["queue[2].tag"].labels == ("[2]", "[3]", "[4]")
    assert registers["pair[1].state"].memory == "pair"
    assert {"wires.valid", "history[0]"} < set(registers)


def test_macros_name_values(tmp_path):
    text = """`define READY 2'd2
              module m(input clk, go); reg [1:0] s; always @(posedge clk) if (go) s <= `READY; endmodule"""
    assert model_of(tmp_path, text).registers["s"].value_names == {2: "`READY"}
