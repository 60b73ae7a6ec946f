"""OPL, the one-line-an-element text in which osmium hands over what its filters let through.

A Python object for each element costs several times as much as reading this text in bulk.
"""

import re
from collections.abc import Iterator
from itertools import repeat
from pathlib import Path

import numpy as np

from geoflow.arrays import FloatArray, IntArray
from geoflow.network.elements import Elements, Nodes, Relation, Tags, Ways, starts_of
from geoflow.network.prepared import is_needed_key

_BLOCK_BYTES = 8 << 20
_LETTERS_TO_SPACES = bytes.maketrans(b"Nnwxy,", b"      ")
_NOWHERE = 999
_ESCAPE = re.compile(r"%([0-9a-f]+)%")


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "%" in text else text


def _numbers(text: bytes) -> FloatArray:
    text = text.translate(_LETTERS_TO_SPACES).strip()
    return np.fromstring(text, sep=" ") if text else np.empty(0)


def _ids(fields: list[bytes]) -> IntArray:
    return np.fromstring(b"".join(fields).translate(_LETTERS_TO_SPACES), np.int64, sep=" ")


def _counts(fields: list[bytes], mark: bytes) -> IntArray:
    return np.fromiter(map(bytes.count, fields, repeat(mark)), np.int64, len(fields))


def _tags(fields: list[bytes]) -> Tags:
    texts = (b"\n" + b"\n".join(fields)).replace(b"\nT", b",").split(b",")
    texts = list(filter(None, texts))
    numbers = dict.fromkeys(texts, -1)
    needed: dict[bytes, bool] = {}
    pairs: list[tuple[str, str]] = []
    for text in numbers:
        key, _, value = text.partition(b"=")
        if key not in needed:
            needed[key] = is_needed_key(key.decode(errors="replace"))
        if needed[key]:
            numbers[text] = len(pairs)
            pairs.append((key.decode(), _unescaped(value.decode(errors="replace"))))
    pair = np.fromiter(map(numbers.__getitem__, texts), np.int32, len(texts))
    return Tags(starts_of(pair >= 0)[starts_of(_counts(fields, b"="))], pair[pair >= 0], pairs)


def _blocks(path: Path, letters: bytes) -> Iterator[tuple[bytes, list[list[bytes]]]]:
    """For some thousands of lines at a time that begin with one letter: the letter, and the columns."""
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES) + stream.readline():
            block = b"\n" + block
            for letter in (letters[at : at + 1] for at in range(len(letters))):
                first, last = block.find(b"\n" + letter), block.rfind(b"\n" + letter)
                if first < 0:
                    continue
                lines = block[first : block.index(b"\n", last + 1)]
                if lines.count(b"\n") != lines.count(b"\n" + letter):
                    lines = b"".join(re.findall(b"\n" + letter + b".*", lines))
                words, fields = lines.split(), 4 if letter == b"n" else 3
                yield letter, [words[column::fields] for column in range(fields)]


def _degrees(values: FloatArray) -> FloatArray:
    return np.where(values == _NOWHERE, np.nan, values)


def _nodes(ids: list[bytes], tags: list[bytes], *axes: list[bytes]) -> Nodes:
    lon, lat = (_numbers(re.sub(rb"[xy](?![-\d])", b" %d" % _NOWHERE, b"".join(axis))) for axis in axes)
    return Nodes(_ids(ids), _degrees(lon), _degrees(lat), _tags(tags))


def _ways(ids: list[bytes], tags: list[bytes], nodes: list[bytes]) -> Ways:
    text = b"".join(nodes).replace(b"xy", b" %d" % _NOWHERE * 2)
    node, lon, lat = _numbers(text).reshape(-1, 3).T
    start = starts_of(_counts(nodes, b"n"))
    return Ways(_ids(ids), start, node.astype(np.int64), _degrees(lon), _degrees(lat), _tags(tags))


def _relations(tag_fields: list[bytes], member_fields: list[bytes]) -> Iterator[Relation]:
    tags = _tags(tag_fields)
    for number, field in enumerate(member_fields):
        members = re.findall(r"([nwr])(-?\d+)@([^,]*)", field.decode(errors="replace"))
        yield Relation(tags.of(number), tuple((kind, int(ref), role) for kind, ref, role in members))


def read_nodes(path: Path) -> Iterator[Nodes]:
    return (_nodes(*columns) for _, columns in _blocks(path, b"n"))


def read_elements(path: Path) -> Elements:
    nodes, ways = [], []
    relations: list[Relation] = []
    for letter, columns in _blocks(path, b"nwr"):
        if letter == b"n":
            nodes.append(_nodes(*columns))
        elif letter == b"w":
            ways.append(_ways(*columns))
        else:
            relations += _relations(*columns[1:])
    return Elements(Nodes.joined(nodes), Ways.joined(ways), relations)
