"""A scratch folder that stands for the whole file system, with one repository in it as it was at a commit.

What lies outside the repository, or is ignored by it, is linked to as it is now. So from the counterpart of
the working directory, every relative path means what it meant then.
"""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path

from sby_start.revision.git import LINK, SUBMODULE, Entry, Repository
from start_engine.errors import InputError


class Snapshot:
    def __init__(self, repository: Repository, commit: str, folder: Path) -> None:
        self.root, self.folder = repository.root, folder
        self.renamed: dict[Path, Path] = {}
        """The earlier path of each file that has moved since."""
        self.committed: set[Path] = set()
        self._ignored: list[Path] = []
        self.directory = self.place(Path.cwd())
        for each in (self.directory, self.place(self.root)):
            each.mkdir(parents=True, exist_ok=True)
        self._export(repository, commit)
        outside = {*self.root.parents, Path.cwd(), *Path.cwd().parents}
        for each in (each for each in outside if not each.is_relative_to(self.root)):
            self._link_contents(each)
        for path in self._ignored:
            self._link(path)

    def place(self, path: Path) -> Path:
        """The counterpart of an absolute path."""
        return self.folder / path.relative_to(path.anchor)

    def _export(self, repository: Repository, commit: str) -> None:
        entries = list(repository.entries(commit))
        # Links come last, so that nothing is written through one.
        files = sorted(
            (each for each in entries if each.mode != SUBMODULE), key=lambda each: each.mode == LINK
        )
        for entry, content in zip(files, repository.contents(files), strict=True):
            self._write(entry, content)
        self.committed.update(entry.path for entry in files)
        self.renamed |= repository.renamed_since(commit)
        self._ignored += repository.ignored()
        for entry in entries:
            if entry.mode == SUBMODULE and (entry.path / ".git").exists():
                self._export(_submodule(entry), entry.object)

    def _write(self, entry: Entry, content: bytes) -> None:
        copy = self.place(entry.path)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if entry.mode == LINK:
            target = Path(os.fsdecode(content))
            copy.symlink_to(self.place(target) if target.is_absolute() else target)
        else:
            copy.write_bytes(self.redirected(content) if copy.suffix.lower() == ".f" else content)

    def redirected(self, file_list: bytes) -> bytes:
        """With its absolute paths into the repository, such as `$PROJECT/top.v`, leading here."""
        text = os.path.expandvars(re.sub(r"\$\((\w+)\)", r"${\1}", os.fsdecode(file_list)))
        inside = re.compile(rf"(?<![\w./]){re.escape(str(self.root))}(?![\w.-])")
        return os.fsencode(inside.sub(lambda _: str(self.place(self.root)), text))

    def _link_contents(self, folder: Path) -> None:
        with suppress(PermissionError):
            for path in folder.iterdir():
                self._link(path)

    def _link(self, path: Path) -> None:
        copy = self.place(path)
        if not copy.parent.resolve().is_relative_to(self.folder):  # It lies behind an earlier link.
            return
        if not os.path.lexists(copy):
            with suppress(FileExistsError, NotADirectoryError):  # A file had the name of one of its folders.
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.symlink_to(path)
        elif path in self._ignored and path.is_dir() and not copy.is_symlink():
            self._link_contents(path)


def _submodule(entry: Entry) -> Repository:
    repository = Repository(entry.path)
    if repository.commit(entry.object) is None:
        raise InputError(
            f"--against: the submodule {entry.path} lacks its earlier commit {entry.object[:12]}; "
            f"run `git fetch origin {entry.object}` in it"
        )
    return repository
