"""Headers and labels, compared as a person would."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

Roles = Mapping[str, Sequence[str]]

UNIT_WORDS = {
    "milliseconds": ("ms", "msec", "millis", "milliseconds"),
    "seconds": ("s", "sec", "secs", "second", "seconds", "sek", "sekunden", "secondes", "seg"),
    "minutes": ("m", "min", "mins", "minute", "minutes", "minuten", "minutos"),
    "hours": ("h", "hr", "hrs", "hours", "std", "stunden", "heures", "horas"),
}
_UNIT = "|".join(word for spellings in UNIT_WORDS.values() for word in spellings)
_REMARK = re.compile(r"[(\[][^()\[\]]*[)\]]")
_TOTAL = re.compile(
    r"(.* )?(sub)?totals?|(sub)?totals? (for .*|all.*|general|geral|generale)|sub total|sum|summe"
    r"|gesamt(summe|ergebnis)?|insgesamt|(eind)?totaal|totale|totaux|totalt|somme|suma|average|avg"
    r"|all queues|overall|summary"
)


def words(text: str) -> str:
    """Lower case, without accents or punctuation: "AvgHandle_Time" is "avg handle time"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|%", "".join(letters).casefold()))


def key(text: str) -> str:
    """What two spellings of one name have in common."""
    return words(text).replace(" ", "")


def without_unit(header: str, *, remarks: bool = True) -> str:
    """A header without a closing unit, or other `remarks` in brackets: "AHT (s)" is "AHT"."""
    if "%" in header:  # "Answered (%)" is not a count
        return header
    bare = _REMARK.sub(
        lambda remark: "" if remarks or ":" in remark[0] or unit_of(remark[0]) else remark[0],
        header,
    )
    return re.sub(rf"(?i)[\s_,](in[\s_]+)?({_UNIT})\.?$", "", bare.strip()).rstrip(" _,")


def unit_of(header: str) -> str | None:
    """The unit of time that a header ends with, or has in brackets."""
    for part in (*_REMARK.findall(header), header):
        found = words(part).split()
        if found and "ss" not in found and "mm" not in found:
            for unit, spellings in UNIT_WORDS.items():
                if found[-1] in spellings:
                    return unit
    return None


def rank(header: str, usual: Sequence[str]) -> int | None:
    """The place of a header in a list of usual names, if it is there."""
    spellings = {key(header), key(without_unit(header))}
    return next((place for place, name in enumerate(usual) if key(name) in spellings), None)


def is_total(label: str) -> bool:
    """Whether a row or column with this label sums up the others."""
    return len(label) < 80 and _TOTAL.fullmatch(words(label)) is not None


def match(name: str, known: Sequence[str]) -> str | None:
    """The one of a model's names that is this one, or else the only one that is spelled like it."""
    for same in (str, str.casefold, key):
        found = [other for other in known if same(other) == same(name) != ""]
        if len(found) == 1:
            return found[0]
    return None
