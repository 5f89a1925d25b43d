"""Writing a file so that nothing is lost by it."""

from __future__ import annotations

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

UNFINISHED = ".sby-start-*.part"


def encoded(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to, which takes the file's place in one step if all goes well.

    So a kill or a full disk leaves the old content whole. The file keeps its mode, and a link stays a link.
    """
    if path.is_char_device() or path.is_fifo():  # Such as /dev/stdout, which cannot be replaced.
        yield path
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(UNFINISHED.replace("*", os.urandom(6).hex()))
    try:
        draft.touch(exist_ok=False)
        if target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists():
            if not os.access(target, os.W_OK):
                raise OSError(errno.EACCES, os.strerror(errno.EACCES))
            shutil.copymode(target, draft)
        yield draft
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def write_atomically(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(encoded(content))


def set_aside(path: Path) -> str:
    """Free a name that we need by renaming the user's file, and say so in a sentence."""
    names = (path.with_name(f"{path.name}.kept{number if number > 1 else ''}") for number in count(1))
    kept = path.rename(next(name for name in names if not os.path.lexists(name)))
    return f"{path} was not as sby-start had written it, so it has been kept as {kept}."
