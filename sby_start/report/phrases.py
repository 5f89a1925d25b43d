"""The words for a report's facts, so that the terminal, the HTML page and SBY's log all say the same."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from sby_start.report.records import VERDICTS, BeTest, Finding, Model, Report

_POWER_UP = {
    "zero": "a register with no initial value starts at 0",
    "any": "a register with no initial value starts at any value",
    "aiger": "as the AIGER file says",
}
_ENDINGS = {
    "running": "Not finished: this is what was known after {seconds}.",
    "exhausted": "Nothing was left to try after {seconds}.",
    "first": "Stopped at the first unwanted finding, after {seconds}.",
    "time-limit": "Stopped by the time limit after {seconds}; a longer hunt may find more.",
    "interrupted": "Interrupted after {seconds}; --resume goes on from here.",
    "failed": "Failed after {seconds}: {failure}.",
}
_SHOWN_BY_A_RUN = {"overflow": "shown by a run", "trap": "reached by a run, and proved"}
_ENDED_EARLY = "Settled after {seconds}; --time-limit 60 goes on to what ranks low."
_EQUIVALENT = "Ended after {seconds}; a hunt with no reference shows what both versions never do."
_GAVE_UP = "Ended after {seconds}, having given up on {jobs}."


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def model_facts(model: Model) -> list[tuple[str, str]]:
    """What "reachable" meant, as labelled lines."""
    return [
        ("clock", ", ".join(model.clocks) or "one step a cycle"),
        ("reset", _reset(model)),
        ("power-up", _POWER_UP[model.init]),
        *(("assumes", assumption) for assumption in model.assumptions or ["nothing"]),
        *[("checked", model.second_opinion)] * bool(model.second_opinion),
        *(("note", note) for note in model.notes),
    ]


def _reset(model: Model) -> str:
    if not model.resets:
        return "none"
    inferred = " (inferred)" if model.resets_inferred else ""
    cycles = "cycle" if model.reset_cycles == 1 else f"{model.reset_cycles} cycles"
    return f"{', '.join(model.resets)}{inferred}, asserted in the first {cycles} and free afterwards"


def finding_facts(finding: Finding) -> list[tuple[str, str]]:
    """Why the finding matters, as labelled lines."""
    facts = [
        ("verdict", finding.verdict_reason),
        ("why", finding.reason),
        *(("lost to", assumption) for assumption in finding.assumptions),
        *(("blocks", cover) for cover in finding.covers),
    ]
    return [(label, text) for label, text in facts if text]


def verdict(finding: Finding) -> str:
    return f"suspect, {finding.priority}" if finding.verdict == "suspect" else finding.verdict


def proof(finding: Finding) -> str:
    if finding.status == "bounded":
        depth = f"holds for {count(finding.depth, 'cycle')}" if finding.depth else "was not refuted in time"
        return f"not proved: {depth}"
    proved = "proved for any power-up" if finding.any_power_up else "proved"
    return _SHOWN_BY_A_RUN.get(finding.kind, proved)


def be_test(test: BeTest) -> str:
    """What the test does, to follow "This test"."""
    return _purpose(test) + (f". {test.caveat.removesuffix('.')}" if test.caveat else "")


def _purpose(test: BeTest) -> str:
    cycles = count(test.cycles, "cycle")
    if test.kind == "regression":
        return f"guards against regression: it checks for {cycles} that the state is not entered"
    if test.kind == "near-miss":
        return f"is a near miss: in {cycles} it comes close to the state, and is not known to expose a bug"
    if test.kind == "witness":
        return f"shows it in {cycles}, and so fails on the design as it is"
    changed = test.changed_bits
    distance = f", with {count(changed, 'input bit')} changed from the near miss" if changed else ""
    return f"exposes the bug: the reference reaches the state in {cycles}{distance}"


def tally(findings: Iterable[Finding]) -> str:
    """Such as `1 unwanted, 4 suspect`."""
    counts = Counter(finding.verdict for finding in findings)
    return ", ".join(f"{counts[name]:,} {name}" for name in VERDICTS if counts[name])


def headline(report: Report) -> str:
    if report.ended_at_comparison:
        return "Equivalent, so nothing was searched."
    if not report.findings:
        return "No result." if report.ended == "failed" else "No findings."
    reassurance = "" if any(each.verdict == "unwanted" for each in report.findings) else "none unwanted, "
    return f"{count(len(report.findings), 'finding')}: {reassurance}{tally(report.findings)}."


def all_clear(report: Report) -> str:
    """For a report in which no finding needs a look."""
    low = sum(finding.verdict == "suspect" for finding in report.findings)
    rest = f" The report has {count(low, 'suspect')} of low priority." if low else ""
    return f"Nothing looks like a bug{' so far' * (report.ended == 'time-limit')}.{rest}"


def ending(report: Report) -> str:
    done = report.statistics
    text = _ENDINGS[report.ended]
    if report.ended_at_comparison:
        text = _EQUIVALENT
    elif report.ended == "exhausted":
        text = _GAVE_UP if done.given_up else _ENDED_EARLY if report.ended_early else text
    return text.format(
        seconds=f"{done.seconds:.1f} s", failure=report.failure, jobs=count(done.given_up, "job")
    )


def settling(report: Report) -> list[tuple[str, str]]:
    """Whether the high and medium findings are final, and what is not, as labelled lines."""
    seconds = report.statistics.settled_seconds
    if seconds is None:
        return [("unsettled", phrase) for phrase in report.left_open]
    when = [("settled", f"all that could rank high or medium, after {seconds:.1f} s")]
    return [*when * (not report.ended_early), *(("left open", phrase) for phrase in report.left_open)]


def coverage(report: Report) -> str:
    searched = sum(register.searched for register in report.registers)
    return f"Searched {searched:,} of {count(len(report.registers), 'register')}."


def printable(text: str, limit: int | None = None) -> str:
    """Design text on one line, with nothing in it that a terminal would obey, cut to `limit` characters."""
    if limit is not None and len(text) > limit:
        text = text[: limit - 3] + "..."
    return "".join(letter if letter.isprintable() else " " if letter.isspace() else "?" for letter in text)
