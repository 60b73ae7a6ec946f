"""Settings that the user has left at their defaults, in words."""

from collections.abc import Mapping


def left_at_default(settings: object, sentences: Mapping[str, str], table: str = "") -> list[str]:
    """Each sentence whose setting is at its default, with the value filled in and the key that changes it.

    ``table`` is the pipeline file's table, for keys that several tables have.
    """
    prefix = f"{table}." if table else ""
    return [
        f"{sentence.format(getattr(settings, name))} ({prefix}{name})"
        for name, sentence in sentences.items()
        if getattr(settings, name) == getattr(type(settings), name)
    ]
