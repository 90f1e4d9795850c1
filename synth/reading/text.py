"""Reads a file's text, whichever way it was saved."""

from __future__ import annotations

import codecs
import re
import stat
import tomllib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from synth.errors import InputError, Mistakes
from synth.reading import limits, names
from synth.reading.inputs import note_input

FORMAT = 1
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        found = path.stat()
        if stat.S_ISDIR(found.st_mode):
            raise InputError(f"{path} is a folder. Name a file in it.")
        content = b""
        if found.st_size <= limit:
            with path.open("rb") as file:
                content = file.read(found.st_size + 1 if stat.S_ISREG(found.st_mode) else limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None
    if max(found.st_size, len(content)) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit / 1e6:g} MB. Split it, or check that it is the right file."
        )
    note_input(path)
    return content


def decode(content: bytes, source: object) -> str:
    """Text with \\n line endings."""
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:200]:
        encoding = "utf-16-le" if content[1:200:2].count(0) > content[0:200:2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if encoding else _decode_code_page(content)
    if "\0" in text:
        raise InputError(f"{source} is not a text file, or is damaged. Save it again as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _decode_code_page(content: bytes) -> str:
    """Windows-1251, 1250 or 1252. Digits, signs and ° are alike in all three, so no number depends on this."""
    words = re.findall(rb"[A-Za-z\xb2-\xb4\xbf-\xff]+", content[:200_000])
    foreign = [word for word in words if max(word) >= 0xC0]
    if 2 * sum(len(word) for word in foreign if min(word) > 0x7F and len(word) > 1) > sum(map(len, foreign)):
        return content.decode("cp1251", "replace")
    polish = re.search(
        rb"[\x8c\x8f\x9c\x9f]|[A-Za-z][\xa3\xa5\xaf\xb3\xb9\xbf\xe6][A-Za-z]|[\xb3\xb9\xbf][a-z]", content
    )
    return content.decode("cp1250" if polish else "cp1252", "replace")


def read_text(path: Path, limit: int = limits.TOML_BYTES) -> str:
    return decode(read_bytes(path, limit), path)


def parse_toml(text: str, source: object) -> dict[str, Any]:
    try:
        return tomllib.loads(_mend_toml(text))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        lines = text.split("\n")
        line = lines[min(int(place[1]), len(lines)) - 1].strip() if place else ""
        cure = 'Put text, and a value with a unit or a decimal comma, in straight quotes: "6,5 cm".'
        if "\\" in line:
            cure = "Write a path with / or in 'single quotes'."
        elif "overwrite" in str(error) or "twice" in str(error):
            cure = "Give each key and table once."
        shown = f" The line is {names.quoted(line)}." if line else ""
        raise InputError(f"{source} is not valid TOML: {error}.{shown} {cure}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} is not valid TOML: it nests too deeply or holds a huge number.") from None


def _mend_toml(text: str) -> str:
    """Forgive what has one meaning: a bare key such as δ, and 1,5 alone after the equals sign."""
    text = re.sub(r"(?<==)\xa0+|\xa0+(?==)", " ", text)  # a word processor's spaces
    text = re.sub(r"(?m)^([ \t]*)([\w-]+)(?=[ \t]*=)", lambda m: m[0] if m[2].isascii() else f'{m[1]}"{m[2]}"', text)
    return re.sub(r'(?m)^([ \t]*[\w"-]+[ \t]*=[ \t]*)([-+−]?\d+,\d+|−[\d.]+)(?=[ \t]*(#.*)?$)', r'\1"\2"', text)


def known_keys(
    table: object, known: Iterable[str], where: str, mistakes: Mistakes, what: str = "key"
) -> dict[str, Any]:
    """A TOML table under its keys' proper names. Unknown and repeated keys are mistakes."""
    found: dict[str, Any] = {}
    known = list(known)
    for key, value in as_table(table, where, mistakes).items():
        with mistakes.at(f"{where}.{key}" if where else ""):
            name = names.resolve(key, known, what)
            if name in found:
                raise InputError(f"'{name}' is given twice. Keep one.")
            found[name] = value
    return found


def checked_keys(table: object, required: Collection[str], optional: Collection[str]) -> dict[str, Any]:
    """An inline table under its keys' proper names, or one error for all that is wrong with them."""
    if not isinstance(table, Mapping):
        raise InputError(f"{names.quoted(table)} is not a table. Write {{ key = value, … }}.")
    mistakes = Mistakes()
    found = known_keys(table, sorted({*required, *optional}), "", mistakes)
    absent = [key for key in required if key not in found]
    if mistakes.found or absent:
        raise InputError(" ".join(mistakes.found) or f"it lacks {' and '.join(absent)}. Add {absent[0]} = ….")
    return found


def opening_comment(text: str) -> str:
    first = text.partition("\n")[0]
    return first.lstrip("# ") if first.startswith("#") else ""


def as_table(table: object, where: str, mistakes: Mistakes) -> Mapping[str, Any]:
    if isinstance(table, Mapping):
        return table
    mistakes.add(where, f"{names.quoted(table)} is not a table. Write it as lines of key = value under [{where}].")
    return {}


def check_format(document: Mapping[str, Any], source: object) -> None:
    """Comes before any other check: a newer file's keys are not mistakes."""
    number = document.get(names.find("format", map(str, document)) or "format", FORMAT)
    if isinstance(number, bool) or number not in (FORMAT, str(FORMAT)):
        newer = isinstance(number, int) and number > FORMAT
        cure = "It comes from a newer release: upgrade linkage-synth." if newer else f"Write format = {FORMAT}."
        raise InputError(f"{source}: format is {names.quoted(number)}, but this release reads format {FORMAT}. {cure}")
