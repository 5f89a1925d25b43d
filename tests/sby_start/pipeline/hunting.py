"""Short hunts for tests. The time limit is only a safety net: each ends by itself."""

from pathlib import Path

from sby_start import Design, HuntOptions, hunt

EXAMPLES = Path(__file__).parents[3] / "examples"
BUGGY_FIFO, FIXED_FIFO = (EXAMPLES / "fifo_verilog" / f"fifo_{side}.v" for side in ("buggy", "fixed"))


def written(folder, text, name="design.v"):
    path = folder / name
    path.write_text(text)
    return path


def hunted(folder, file, *, parameters=None, formal=False, generators=("sweep",), reference=None, **options):
    design = Design((file,), parameters=parameters or {}, defines={"FORMAL": None} if formal else {})
    reference = (reference,) if reference else ()
    options = {"time_limit": 300, "jobs": 1, "output": folder / "out", **options}
    on_progress = options.pop("on_progress", None)
    return hunt(
        HuntOptions(design=design, generators=generators, reference=reference, **options), on_progress
    )


def finding(report, never):
    by_text = {each.never: each for each in report.findings}
    assert never in by_text, list(by_text)
    return by_text[never]


def line_of(file, text):
    number = next(n for n, line in enumerate(file.read_text().split("\n"), 1) if text in line)
    return f"{file}:{number}"
