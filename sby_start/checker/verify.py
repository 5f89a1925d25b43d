"""Checking a folder's report against its certificate and its saved model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from sby_start.checker.certificate import CERTIFICATE, MODEL, SYMBOLS, Certificate, sha256
from sby_start.checker.findings import FindingChecker
from sby_start.checker.meaning import Json, Meaning
from sby_start.checker.netlist import read_netlist
from sby_start.checker.points import PointChecker
from sby_start.checker.queries import Rejected
from start_engine.errors import InputError
from start_engine.text import decode, read_bytes

_FORMAT = 1


class Verified(NamedTuple):
    findings: int
    clauses: int
    uncertified: int
    """The proved findings that the report does not mark as certified."""
    points: int = 0
    uncertified_points: int = 0


def verify(folder: Path) -> Verified:
    """Raises `Rejected`, with the file and the finding at fault, unless all that is certified is proved."""
    report_path, certificate_path = folder / "report.json", folder / CERTIFICATE
    if not report_path.is_file():
        raise InputError(f"{report_path}: not found; give the output folder of a hunt (its -o, or start_out)")
    if not certificate_path.is_file():
        raise Rejected(
            f"{folder}: there is no certificate. It is written when a search ends, and earlier releases "
            "wrote none; hunt again"
        )
    with _blaming(certificate_path):
        certificate = msgspec.convert(_document(certificate_path), Certificate)
    with _blaming(report_path):
        report = _document(report_path)
        init, findings = report["model"]["init"], report["findings"]
        certified = [(f"finding {each['id']}", each) for each in findings if each.get("certified")]
        proved = sum(each["status"] == "proved" and not each.get("certified") for each in findings)
        holes = [hole for hole in report.get("coverage", ()) if hole["certified"]]
        excluded = sum(hole["status"] == "unreachable" for hole in report.get("coverage", ()))
    meaning = _saved_model(folder, certificate, init)
    with _blaming(certificate_path):
        checker = FindingChecker(meaning, certificate.invariant)
    claims = {claim.id: claim for claim in certificate.claims}
    for name, finding in certified:
        with _blaming(f"{report_path}: {name}"):
            if finding["id"] not in claims:
                raise Rejected("the certificate does not speak of it")
            checker.check(finding, claims[finding["id"]])
    if holes:
        with _blaming(certificate_path):
            points = PointChecker(meaning, certificate.holes, init)
        for hole in holes:
            with _blaming(f"{report_path}: the point {hole.get('name')} at {hole.get('source')}"):
                points.check(hole)
    invariants = (certificate.invariant, certificate.holes.always, certificate.holes.in_two_states)
    clauses = sum(invariant.count for invariant in invariants)
    return Verified(len(certified), clauses, proved, len(holes), excluded - len(holes))


def _saved_model(folder: Path, certificate: Certificate, init: str) -> Meaning:
    for name, expected in ((MODEL, certificate.model), (SYMBOLS, certificate.symbols)):
        if not (folder / name).is_file() or sha256(folder / name) != expected:
            raise Rejected(f"{folder / name}: is missing, or is not the file that the certificate is about")
    with _blaming(folder / MODEL):
        netlist = read_netlist(read_bytes(folder / MODEL))
    with _blaming(folder / SYMBOLS):
        return Meaning(netlist, _document(folder / SYMBOLS)["symbols"], init)


def _document(path: Path) -> Json:
    document = msgspec.json.decode(decode(read_bytes(path)), type=dict[str, Any])
    if document.get("format") != _FORMAT:
        raise Rejected(f"has format {document.get('format')!r}, and this sby-start reads format {_FORMAT}")
    return document


@contextmanager
def _blaming(place: object) -> Iterator[None]:
    """Nothing in the folder is trusted to have the right shape."""
    try:
        yield
    except Rejected as rejection:
        raise Rejected(f"{place}: {rejection}") from None
    except (msgspec.DecodeError, ValueError, LookupError, TypeError, AttributeError, StopIteration) as error:
        raise Rejected(f"{place}: is damaged ({error or 'it is cut off'})") from None
