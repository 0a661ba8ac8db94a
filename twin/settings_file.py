"""Users' TOML files, and errors that point to a key's line in them."""

import codecs
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from twin.errors import InputError, SettingError

_LARGEST_BYTES = 1 << 20
_TABLE = re.compile(r"\s*(\[\[?)([^\]]+)\]")
_KEY = re.compile(r"""\s*([\w."' -]+?)\s*=""")
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_TYPES = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text in quotes",
    "path": "a file name in quotes",
    "date": "a date such as 2025-01-31",
    "model": "a table",
    "dataclass": "a table",
    "dict": "a table",
    "tuple": "a list in square brackets",
    "list": "a list in square brackets",
}


@dataclass(frozen=True)
class SettingsFile:
    name: str
    text: str

    @classmethod
    def read(cls, path: Path) -> "SettingsFile":
        try:
            with path.open("rb") as file:
                content = file.read(_LARGEST_BYTES + 1)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None
        if len(content) > _LARGEST_BYTES:
            raise InputError(f"{path} is over 1 MB, which is too large for a settings file")
        utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = content.decode("utf-16" if utf16 else "utf-8-sig")
        except UnicodeDecodeError as error:
            text = content.decode("latin-1")
            # In a comment a code page does no harm; anywhere else it would have to be guessed.
            for number, line in enumerate(text.split("\n"), 1):
                if not line.partition("#")[0].isascii():
                    raise InputError(
                        f"{path}, line {number}: this is not UTF-8 text; save the file as UTF-8"
                    ) from error
        return cls(str(path), re.sub("\r\n?", "\n", text))

    def tables(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error))
            if not found:
                raise InputError(f"{self.name} is not valid TOML: {error}") from None
            line = self.text.split("\n")[int(found[2]) - 1].partition("#")[0].strip()
            raise InputError(
                f"{self.name}, line {found[2]}: `{line[:80]}` is not valid TOML "
                f"({found[1].lower()}){_syntax_hint(line)}"
            ) from None

    def line_of(self, key: str) -> int | None:
        """The line of a dotted key, or of the nearest table around it. Lists count from 0."""
        lines: dict[str, int] = {}
        table = ""
        counts: dict[str, int] = {}
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := _TABLE.match(line):
                table = _plain(header[2])
                if header[1] == "[[":
                    lines.setdefault(table, number)
                    counts[table] = counts.get(table, -1) + 1
                    table += f".{counts[table]}"
                lines.setdefault(table, number)
            elif assignment := _KEY.match(line):
                lines.setdefault(f"{table}.{_plain(assignment[1])}".lstrip("."), number)
        while key and key not in lines:
            key = key.rpartition(".")[0]
        return lines.get(key)

    def locate(self, error: SettingError) -> InputError:
        line = self.line_of(error.key)
        return InputError(f"{self.name}, line {line}: {error}" if line else f"{self.name}: {error}")


def _plain(key: str) -> str:
    return re.sub(r"""["'\s]""", "", key)


def _syntax_hint(line: str) -> str:
    if re.search(r"=\s*-?\d+,\d+$", line):
        return "; write numbers with a decimal point"
    if "\\" in line:
        return "; put a Windows path in 'single quotes'"
    if re.search("[“”‘’„]", line):
        return '; use plain "quotes"'
    return '; text needs "quotes"' if re.search(r"=\s*[^\W\d]", line) else ""


def range_in_words(bounds: Sequence[object]) -> str:
    """Objects with attributes gt, ge, lt or le, as in 'above 0 and at most 1'."""
    limits = {name: getattr(b, name) for name in _BOUNDS for b in bounds if hasattr(b, name)}
    return " and ".join(f"{_BOUNDS[name]} {value:g}" for name, value in limits.items())


def explain(
    key: str, error: Mapping[str, Any], known: Iterable[str] = (), bounds: Iterable[object] = ()
) -> SettingError:
    """One of pydantic's errors as a sentence.

    `known` are the keys that would do in place of an unknown one; `bounds` are the field's limits.
    """
    kind, context = error["type"], error.get("ctx", {})
    if kind in ("extra_forbidden", "unexpected_keyword_argument"):
        return SettingError(key, f"is not a known key{_meant(key, list(known))}")
    if kind.startswith("missing"):
        return SettingError(key, "is missing")
    if _BOUNDS.keys() & context.keys():
        need = f"it must be {range_in_words([*bounds, SimpleNamespace(**context)])}"
    elif "expected" in context:
        need = f"it must be {context['expected']}"
    elif kind == "value_error":
        need = str(context["error"])
    elif wanted := _TYPES.get(kind.partition("_")[0]):
        need = f"it must be {wanted}"
    else:
        need = error["msg"].lower()
    given = error["input"]
    shown = str(given).lower() if isinstance(given, bool) else repr(given)
    return SettingError(key, f"is {'a table' if isinstance(given, dict) else shown}; {need}")


def _meant(key: str, known: list[str]) -> str:
    """The known keys that `key` may stand for, or else all those of its table."""
    leaf = key.rpartition(".")[2]
    prefix = key.removesuffix(leaf)
    parts = [name.rpartition(".") for name in known]
    leaves = [name for table, dot, name in parts if table + dot == prefix]
    elsewhere = [table + dot + name for table, dot, name in parts if name == leaf]
    # A unit that two keys share does not make them alike, so the match must be a close one.
    near = get_close_matches(leaf.lower(), leaves, n=1, cutoff=0.7)
    with_unit = [name for name in leaves if name.startswith(f"{leaf}_")]
    if meant := [prefix + name for name in with_unit or near] + elsewhere:
        return f"; did you mean {' or '.join(meant)}?"
    return f"; the keys here are {', '.join(leaves)}" if leaves else ""
