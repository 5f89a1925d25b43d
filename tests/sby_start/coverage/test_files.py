"""Reading coverage files, finding their points in a design, and refusing those of another."""

import codecs
from dataclasses import replace

import pytest

from sby_start.coverage.matching import match
from sby_start.coverage.points import THINNED, read_coverage
from sby_start.coverage.texts import Texts
from start_engine.errors import InputError
from tests.sby_start.coverage.closing import EXAMPLE, KNOTS, SAMPLES
from tests.sby_start.pipeline.hunting import STUCK, command
from yosys_scripts import Design, elaborate

SHORT = (SAMPLES / "short.dat").read_text()


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    design = Design((KNOTS,), top="knots", with_sites=True)
    return elaborate(design, tmp_path_factory.mktemp("knots")).symbols.sites


@pytest.fixture
def matched(tmp_path, sites):
    def read(*contents, source=None, sites=sites):
        paths = [tmp_path / f"{number}.dat" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        texts = Texts((str(KNOTS),), {str(KNOTS): source or KNOTS.read_text()})
        return match(list(map(read_coverage, paths)), sites, texts)

    return read


def meanings(found):
    return [(each.point.name, each.hierarchy, each.readings, each.count) for each in found.targets]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "bad.dat:1: is empty; let the simulation run to its end"),
        ("# SystemC::Cov", "bad.dat:1: is cut off"),
        ("# SystemC::Coverage-3\n", "bad.dat:2: has no points; build the simulation with --coverage"),
        (SHORT[: SHORT.index("\n", 200) + 30], "bad.dat:5: is cut off"),
        (SHORT.replace("\nC", "\nX", 1), "bad.dat:2: expected a point"),
        (SHORT.replace("\x01l\x02", "\x01l\x02x", 1), "bad.dat:2: this point has no page, or no number"),
        ("TN:\nSF:a.v\nDA:1,0\n", "bad.dat:1: is in lcov's format"),
        ("\x7fELF\0\xff", "bad.dat:1: is not a coverage file from Verilator"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused_with_its_line_before_anything_is_written(tmp_path, content, message):
    (tmp_path / "bad.dat").write_text(content)
    assert message in command(tmp_path, f"hunt {KNOTS} --coverage bad.dat", exits=2)
    assert not (tmp_path / "start_out").exists()


def test_a_missing_file_and_an_aiger_design_are_refused(tmp_path):
    (tmp_path / "a.aag").write_text(STUCK)
    assert "no.dat: cannot be read" in command(tmp_path, "hunt a.aag --coverage no.dat", exits=2)
    assert "give the Verilog" in command(tmp_path, f"hunt a.aag --coverage {SAMPLES / 'short.dat'}", exits=2)


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + SHORT.replace("\n", "\r\n").encode(),
        SHORT.replace("\x02knots.sv", "\x02../elsewhere/rtl%20files/knots.sv"),
        SHORT.replace("\x02knots_tb", "\x02TOP.bench.deep"),
        SHORT.replace("\x01t\x02toggle", "").replace("\x01t\x02line", ""),
    ],
    ids=("windows", "moved", "deeper", "untyped"),
)
def test_how_a_file_was_saved_and_where_it_was_made_do_not_matter(matched, content):
    assert meanings(matched(content)) == meanings(matched(SHORT))


def test_files_are_added_up_across_testbenches_whose_own_points_are_passed_over(matched):
    long = (SAMPLES / "long.dat").read_text()
    alone, both = matched(long), matched(SHORT, long.replace("knots_tb", "other_tb"))
    assert both.scopes == ["knots_tb.dut", "other_tb.dut"]
    assert {point.module for point in both.outside} == {"knots_tb", "other_tb"}
    sums = [one.count + other.count for one, other in zip(matched(SHORT).targets, alone.targets, strict=True)]
    assert [target.count for target in both.targets] == sums


def test_a_point_stands_for_the_instances_that_verilator_has_added_up(matched):
    def instances(content):
        found = matched(content).targets
        return {each.instances for each in found if each.point.module.startswith("lane")}

    assert instances(SHORT) == {("u_tied", "u_free"), ("row[0].u", "row[1].u")}
    apart = (SAMPLES / "apart_short.dat").read_text()
    assert instances(apart) == {("u_tied",), ("u_free",), ("row[0].u",), ("row[1].u",)}
    assert all("`expr`" in each.unmatched for each in matched(apart).targets if each.point.kind == "expr")


def test_a_point_that_may_count_the_testbenchs_own_instance_cannot_be_proved(matched):
    found = matched(SHORT.replace("knots_tb.dut.u_*", "knots_tb.*")).targets
    assert {each.point.module for each in found if each.unprovable} == {"lane"}


def test_a_top_with_no_points_is_found_by_its_instances(matched):
    without = "\n".join(line for line in SHORT.split("\n") if "/knots\x01" not in line)
    assert matched(without).scopes == ["knots_tb.dut"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((EXAMPLE / "coverage.dat").read_text(), "no instance of knots is found in this file"),
        (SHORT.replace("\x02knots.sv", "\x02other.sv"), "other.sv is not a file of the design"),
        (SHORT.replace("/knots\x01", "/knots__W10\x01"), "WIDTH was 16 in the simulation, and is 3 here"),
        (SHORT.replace("lane__M1", "lane__M2"), "MODE was 2 in the simulation, and is 1 here"),
        (SHORT.replace("row[*].u", "row[2].u"), "is an instance of lane that knots does not have"),
        (SHORT.replace("\x02hot[1]", "\x02hot[2]"), r"it counts hot\[2\], and the design has hot\[1\] to"),
        (SHORT.replace("\x02hot[1]", "\x02hot[0]"), "it counts only 1 of the bits of hot"),
    ],
    ids=range(7),
)
def test_the_coverage_of_another_design_is_refused(matched, content, message):
    with pytest.raises(InputError, match=rf"0\.dat:\d+: .*{message}.*; "):
        matched(content)


def test_so_is_that_of_an_earlier_source(matched):
    with pytest.raises(InputError, match=r"is from other sources or parameters: .* but that line has no"):
        matched(SHORT, source="// A new first line.\n" + KNOTS.read_text())


def test_so_is_a_point_in_a_generate_block_that_is_not_chosen(matched, sites):
    top = replace(sites.instances[0], left_out=((str(KNOTS), 26, 31),))
    nets = tuple(net for net in sites.nets if not net.name.startswith("row"))
    with pytest.raises(InputError, match="in a generate block that the parameters do not choose"):
        matched(SHORT, sites=replace(sites, instances=(top, *sites.instances[1:]), nets=nets))


def test_a_file_that_a_hunt_has_thinned_may_lack_bits(matched):
    lines = [line for line in SHORT.split("\n") if "\x02hot[1]" not in line]
    assert len(matched("\n".join([*lines, THINNED])).targets) == len(matched(SHORT).targets) - 2
