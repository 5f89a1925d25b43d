"""Questions to git. Only its plumbing is used, which changes neither the work tree nor the index."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from start_engine.errors import InputError

LINK, SUBMODULE = "120000", "160000"
_SET_BY_HOOKS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_PREFIX")
"""They would make every folder, even a submodule's, stand for the hook's repository."""


class Entry(NamedTuple):
    mode: str
    object: str
    path: Path


class Repository:
    """All paths that it takes and gives are absolute."""

    def __init__(self, root: Path) -> None:
        self.root = root

    @classmethod
    def around(cls, folder: Path) -> Repository:
        found = _run(folder, "rev-parse", "--show-toplevel")
        if found.returncode != 0:
            raise InputError(
                f"--against: {folder} is in no git work tree ({_complaint(found)}); "
                "hunt in a clone, or name the other version's files with --reference"
            )
        return cls(Path(os.fsdecode(found.stdout).removesuffix("\n")).resolve())

    def commit(self, revision: str) -> str | None:
        found = _run(
            self.root, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}"
        )
        return found.stdout.decode().strip() if found.returncode == 0 else None

    def is_shallow(self) -> bool:
        return self._ask("rev-parse", "--is-shallow-repository") == ["true\n"]

    def entries(self, commit: str) -> Iterator[Entry]:
        for line in self._ask("ls-tree", "-r", "-z", "--full-tree", commit):
            details, _, name = line.partition("\t")
            mode, _, identity = details.split()
            if ".." not in Path(name).parts:
                yield Entry(mode, identity, self.root / name)

    def contents(self, entries: Sequence[Entry]) -> Iterator[bytes]:
        """As they were committed. No filter runs, so nothing is downloaded for them."""
        with tempfile.TemporaryFile() as wanted:
            wanted.write("".join(f"{entry.object}\n" for entry in entries).encode())
            wanted.seek(0)
            command = ["git", "-C", str(self.root), "cat-file", "--batch"]
            with subprocess.Popen(command, stdin=wanted, stdout=subprocess.PIPE, env=_environment()) as git:
                assert git.stdout
                for entry in entries:
                    heading = git.stdout.readline().split()
                    if heading[1:2] != [b"blob"]:
                        raise InputError(f"--against: git lacks the earlier {entry.path}; fetch it in full")
                    yield git.stdout.read(int(heading[2]) + 1)[:-1]

    def renamed_since(self, commit: str) -> dict[Path, Path]:
        """The earlier path of each file that has moved."""
        words = self._ask("diff-index", "-z", "--name-status", "-M", "--diff-filter=R", commit, "--")
        return {self.root / new: self.root / old for old, new in zip(words[1::3], words[2::3], strict=True)}

    def ignored(self) -> list[Path]:
        """The files and whole folders that git is told to ignore."""
        names = self._ask("ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
        return [self.root / name for name in names]

    def _ask(self, *arguments: str) -> list[str]:
        answer = _run(self.root, *arguments)
        if answer.returncode != 0:
            raise InputError(f"--against: `git {arguments[0]}` failed in {self.root}: {_complaint(answer)}")
        return [os.fsdecode(word) for word in answer.stdout.split(b"\0") if word]


def _run(folder: Path, *arguments: str) -> subprocess.CompletedProcess[bytes]:
    command = ["git", "-C", str(folder), *arguments]
    try:
        return subprocess.run(command, capture_output=True, env=_environment(), check=False)
    except FileNotFoundError:
        raise InputError("--against needs git; install it, or use --reference") from None


def _environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if name not in _SET_BY_HOOKS}
    return kept | {"GIT_OPTIONAL_LOCKS": "0"}


def _complaint(answer: subprocess.CompletedProcess[bytes]) -> str:
    return answer.stderr.decode(errors="replace").strip().partition("\n")[0].removeprefix("fatal: ")
