"""The one place where a user's file becomes text."""

import codecs
import io
import re
from pathlib import Path

from ctmc_cc.errors import InputError

MOST_BYTES = 500_000_000

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = "cp1252"
_OTHER_PAGES = ("cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950")


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    """The file's bytes, unless there are more than `most`."""
    try:
        size = path.stat().st_size
        if size <= most:
            with path.open("rb") as file:
                data = file.read(size + 1 if path.is_file() and size else most + 1)
            if len(data) <= most:
                return data
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot read it ({reason}). Check the path.") from None
    raise InputError(
        f"{path}: this is larger than the limit of {most // 10**6} MB. Check that it is the right "
        "file, or keep only the part that you need."
    )


def read_text(path: Path, most: int = MOST_BYTES, notes: list[str] | None = None) -> str:
    """The file's text with plain line ends. A guess at a code page is added to `notes`."""
    return as_text(read_bytes(path, most), str(path), notes).read()


def as_text(data: bytes, source: str, notes: list[str] | None = None) -> io.TextIOWrapper:
    """The bytes as a stream of text with plain line ends."""
    encoding = _unicode_encoding(data) or _code_page(data)
    try:
        if "\0" in data.decode(encoding):
            raise InputError(f"{source}: this is not text. Save it as UTF-8 text.")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}: line {line} is not text. Save the file as UTF-8.") from None
    if notes is not None and not encoding.startswith("utf"):
        notes.append(f"Read in code page {encoding}. If names look wrong, save it as UTF-8.")
    return io.TextIOWrapper(io.BytesIO(data), encoding)


def _unicode_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:2000:2], data[1:2000:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return name
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western, if that gives words. Detectors mistake a few accents for any other page."""
    lines = (line for line in io.BytesIO(data) if not line.isascii())
    sample = b"".join(line[:2000] for line, _ in zip(lines, range(200), strict=False))
    for page in (_WESTERN, "mac_roman", "cp850"):
        if _reads_as_latin(sample.decode(page, "replace")):
            return page
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[_WESTERN, *_OTHER_PAGES]).best()
    return best.encoding if best else _WESTERN


def _reads_as_latin(text: str) -> bool:
    """No run of accents, no symbol inside a word, and no capital accent after a small letter."""
    odd = r"\ufffd|[^\x00-\x7f]{4}|[A-Za-z][‚ƒ„†‡ˆ‰‹›¡-¬¯-³µ¶¸-¿][a-z]|[a-z][À-ÞŽŠ]|[A-Z]Ž[a-z]"  # noqa: RUF001
    return not re.search(odd, text)
