"""What reading and writing share: the folders shipped with geoflow, and all-or-nothing writes."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geoflow.errors import InputError, OutputError

PathLike = str | os.PathLike[str]


def shipped_folder(name: str) -> Path:
    """``layers`` or ``dem``: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    inside = package / "shipped" / name
    return inside if inside.is_dir() else package.parent / name


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield an unused name beside ``path``, with its suffix; move it there if the block succeeds.

    Whatever stops the block, a kill included, ``path`` is either as it was or whole.
    """
    target = Path(path).resolve()
    if target.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    draft = target.with_name(f".{target.stem[:40]}.{secrets.token_hex(4)}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except OSError as error:
        raise OutputError(
            f"Cannot write {path}: {error.strerror or error}. Check that the disk has room, that the folder "
            "is writable and that no other program holds the file."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
