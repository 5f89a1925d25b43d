"""The user's design, read from a snapshot: which files it had then, and whether it really came from there."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from sby_start.design.sources import Source, with_texts
from sby_start.revision.child import read_in
from sby_start.revision.git import Repository
from sby_start.revision.snapshot import Snapshot
from start_engine.errors import InputError
from yosys_scripts.design import Design, DesignError, listed

_VERILOG = (".v", ".sv")


@contextmanager
def at_revision(design: Design, revision: str) -> Iterator[Earlier]:
    files = _named_files(design)
    repository = _repository_of(files)
    commit = repository.commit(revision)
    if commit is None and repository.is_shallow():
        raise InputError(
            f"--against {revision}: this shallow clone lacks that revision; "
            "run `git fetch --unshallow`, or in CI check out more history"
        )
    if commit is None:
        raise InputError(
            f"--against {revision}: {repository.root} has no such commit; "
            "name one that `git log --all` shows, or fetch it first"
        )
    with tempfile.TemporaryDirectory(prefix="sby-start-", ignore_cleanup_errors=True) as scratch:
        name = revision if commit.startswith(revision) else f"{revision} ({commit[:7]})"
        yield Earlier(name, Snapshot(repository, commit, Path(scratch).resolve()), files)


class Earlier:
    def __init__(self, name: str, snapshot: Snapshot, files: Sequence[Path]) -> None:
        self.name = name
        self._snapshot = snapshot
        folders = {path.parent for path in files}
        left = (path for path in snapshot.committed if path.parent in folders and not os.path.lexists(path))
        moved = set(snapshot.renamed.values())
        self._deleted = sorted(path for path in left if path.suffix in _VERILOG and path not in moved)
        """The Verilog files that lay beside the design's, and are gone."""
        self.exists = bool(self._deleted) or any(self._then(path).exists() for path in files)
        """Whether any of the design was there yet."""

    def read(self, design: Design, seconds: float) -> Source:
        """The design's own files may not have been all of it then, so the deleted ones are tried too."""
        try:
            try:
                source = read_in(self._snapshot.directory, self._moved(design, ()), seconds)
            except DesignError:
                if not self._deleted or design.script:
                    raise
                source = read_in(self._snapshot.directory, self._moved(design, self._deleted), seconds)
        except DesignError as error:
            cause = str(error).replace(str(self._snapshot.folder), "")
            raise DesignError(f"--against {self.name}: the design as it was then: {cause}") from None
        return self._accounted_for(with_texts(source, self._snapshot.directory))

    def _then(self, path: Path) -> Path:
        """Where the snapshot has a file of today's, if it has."""
        real = _real(path)
        return self._snapshot.place(self._snapshot.renamed.get(real, real))

    def _moved(self, design: Design, more: Sequence[Path]) -> Design:
        """Files and folders that have been added since are left out. A new file list is used as it is."""
        for path in design.files:
            if path.suffix.lower() == ".f" and not (copy := self._then(path)).exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(self._snapshot.redirected(path.read_bytes()))
        files = tuple(filter(Path.exists, map(self._then, (*design.files, *more))))
        folders = tuple(filter(Path.is_dir, map(self._then, design.include_dirs)))
        moved = replace(design, files=files, include_dirs=folders)
        return self._task_moved(moved, design.script_dir) if design.script_dir else moved

    def _task_moved(self, design: Design, copies: Path) -> Design:
        """SBY's copies of a task's files, made again from the snapshot. An added file is empty there."""
        folder, names = Path(tempfile.mkdtemp(dir=self._snapshot.folder)), {}
        for name, original in design.source_names.items():
            is_inline = _real(Path(original)).is_relative_to(copies.resolve())
            then = _real(Path(original)) if is_inline else self._then(Path(original))
            copy = folder / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            if then.is_dir():
                shutil.copytree(then, copy, dirs_exist_ok=True, ignore_dangling_symlinks=True)
            else:
                copy.write_bytes(then.read_bytes() if then.exists() else b"")
            names[name] = str(then if then.exists() else copy)
        return replace(design, script_dir=folder, source_names=names)

    def _accounted_for(self, source: Source) -> Source:
        """A file that was read as it is today would hide a change in it."""
        snapshot, outside, unknown = self._snapshot, [], []
        for name in source.symbols.files if source.symbols else [str(source.name)]:
            path = (snapshot.directory / name).resolve()
            if path.is_relative_to(snapshot.folder):
                continue
            if not path.is_relative_to(snapshot.root):
                outside.append(str(path))
            elif path not in snapshot.committed:
                unknown.append(os.path.relpath(path))
            elif path.read_bytes() != snapshot.place(path).read_bytes():
                raise InputError(
                    f"--against {self.name}: the design names {path} by a path that leads to today's file; "
                    "name it relative to the working directory or to an include folder"
                )
        doubt = f"{self.name} does not have {listed(unknown, 3)}, so a change there would not show"
        note = f"Outside the repository, and so the same on both sides: {listed(outside, 3)}."
        return replace(source, doubts=(doubt,) * bool(unknown), notes=(note,) * bool(outside))


def _real(path: Path) -> Path:
    """Absolute. The file itself may be a link, which git keeps as one."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


def _named_files(design: Design) -> list[Path]:
    """Those of the command line, or of an SBY task's `[files]`."""
    copies = design.script_dir and design.script_dir.resolve()
    files = [_real(path) for path in (*design.files, *map(Path, design.source_names.values()))]
    for path in design.files:
        if not path.exists():
            raise DesignError(f"{path}: no such file; check the path")
    return [path for path in files if not (copies and path.is_relative_to(copies))]


def _repository_of(files: Sequence[Path]) -> Repository:
    """The working directory's if it holds any of the files, even in a submodule. Else the first file's."""
    with suppress(InputError):
        repository = Repository.around(Path.cwd())
        if any(path.is_relative_to(repository.root) for path in files):
            return repository
    return Repository.around(files[0].parent if files else Path.cwd())
