"""The report as one HTML page that needs no other file and no network."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from markupsafe import Markup, escape

from sby_start.report import comparing, holes, phrases, reading
from sby_start.report.diagram import lay_out_machine
from sby_start.report.drawing import Drawing, lay_out
from sby_start.report.folder import PAGE, write_result
from sby_start.report.reading import Group, Sources
from sby_start.report.records import VERDICTS, Finding, Report
from sby_start.report.store import load_sources
from sby_start.templating import load_template
from sby_start.testbench.waveform import Waveform

# Past these, a browser grows slow and nobody reads on. The page says what it left to report.json.
_LIMITS = {"findings": 1000, "cubes": 16, "consequences": 20, "registers": 5000, "waveforms": 25}

_VERILOG_TOKEN = re.compile(
    r"(?P<comment>//.*|/\*.*?\*/)"
    r"|(?P<number>\b\d*'[sS]?[bodhBODH][\w?]+|\b\d[\d_]*\b)"
    r"|(?P<keyword>`\w+|\b(?:always\w*|assert|assign|assume|begin|case[xz]?|cover|default|else|end(?:case|module)?"
    r"|for|if|initial|input|localparam|logic|module|negedge|output|parameter|posedge|reg|wire)\b)"
)


def write_html(report: Report, folder: Path) -> None:
    """Write `report.html`, drawing on the sources and waveforms that the folder holds."""
    sources = load_sources(folder)
    groups = reading.fold(report)
    shown = groups[: _LIMITS["findings"]]
    findings = [group.finding for group in shown]
    marks = _marks(findings, sources)
    template = load_template(__file__, "report.html.j2", verilog=_highlighted)
    page = template.render(
        report=report,
        groups=shown,
        omitted=len(groups) - len(shown),
        counts=Counter(finding.verdict for finding in report.findings),
        mentions=Counter(name for finding in report.findings for name in _registers(finding)),
        waveforms=_drawings(report, findings, folder),
        difference=_difference(report, folder),
        diagrams=list(map(lay_out_machine, report.machines)),
        targets=_targets(shown),
        sources=sources,
        marks=marks,
        anchor=partial(_anchor, list(marks)),
        limits=_LIMITS,
        verdicts=VERDICTS,
        comparing=comparing,
        holes=holes,
        phrases=phrases,
        reading=reading,
    )
    write_result(folder, PAGE, page)


def _registers(finding: Finding) -> set[str]:
    return {name for cube in (*finding.cubes, finding.after or {}) for name in cube}


def _targets(groups: Sequence[Group]) -> dict[str, str]:
    """Where a link to each finding leads. A consequence that the page leaves out is found by its cause."""
    targets = {}
    for group in groups:
        targets[group.finding.id] = group.finding.id
        for position, each in enumerate(group.consequences):
            targets[each.id] = each.id if position < _LIMITS["consequences"] else group.finding.id
    return targets


def _marks(findings: Sequence[Finding], sources: Sources) -> dict[str, dict[int, list[Finding]]]:
    """For each cited file and line, the findings that cite it."""
    marks: dict[str, dict[int, list[Finding]]] = defaultdict(lambda: defaultdict(list))
    for finding in findings:
        for file, line in map(reading.split_location, finding.source):
            if file in sources:
                marks[file][line].append(finding)
    return marks


def _anchor(files: list[str], location: str) -> str | None:
    file, line = reading.split_location(location)
    return f"s{files.index(file)}-{line}" if file in files else None


def _drawings(report: Report, findings: Sequence[Finding], folder: Path) -> dict[str, Drawing]:
    widths = {register.name: register.width for register in report.registers}
    stimuli = [
        (each, folder / each.be_test.stimulus) for each in findings if each.be_test and each.be_test.stimulus
    ]
    return {
        finding.id: lay_out(Waveform.load(path), _registers(finding), widths, report.model.clocks)
        for finding, path in stimuli[: _LIMITS["waveforms"]]
        if path.is_file()
    }


def _difference(report: Report, folder: Path) -> Drawing | None:
    comparison = report.comparison
    stimulus = comparison and comparison.be_test and comparison.be_test.stimulus
    if not comparison or not stimulus or not (folder / stimulus).is_file():
        return None
    parted = [each.name for each in (comparison.output, comparison.register) if each]
    widths = {register.name: register.width for register in report.registers}
    return lay_out(Waveform.load(folder / stimulus), parted, widths, report.model.clocks)


def _highlighted(line: str) -> Markup:
    pieces = []
    position = 0
    for token in _VERILOG_TOKEN.finditer(line):
        pieces += [
            escape(line[position : token.start()]),
            f'<i class="{token.lastgroup}">',
            escape(token[0]),
            "</i>",
        ]
        position = token.end()
    return Markup("".join([*pieces, escape(line[position:])]))
