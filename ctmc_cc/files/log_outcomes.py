"""What became of each call of a log, and who had it."""

import re
import unicodedata

import numpy as np

from ctmc_cc.files.tables import Column, Table, names
from ctmc_cc.fit.records import ABANDONED, ANSWERED, CUT_OFF
from ctmc_cc.model.tables import Ints

NOT_A_CALL, _UNKNOWN = -1, -2

_YES = "yes, y, true, 1, 1.0, x, ja, oui, si"
_NO = "no, n, false, 0, 0.0, nein, nee, non"
_OUTCOMES = {
    ANSWERED: "answered, answer, agent, handled, served, completed, complete, connected, accepted, "
    "transferred, complete caller, complete agent",
    ABANDONED: "abandoned, abandon, aban, hang, hangup, hung up, missed, lost, unanswered, "
    "no answer, not answered, cancelled, canceled, short abandon, balked",
    CUT_OFF: "blocked, busy, disconnected, voicemail, overflow, overflowed, timeout, timed out, "
    "rejected, exit with timeout, exit with key, exit empty",
    NOT_A_CALL: "phantom, ghost, test",
}
_OUTBOUND = "outbound, outgoing, out, outbound call, outgoing call, internal"
_NOBODY = "no server, no agent, nobody, unknown, unassigned, not assigned"


def _keys(words: str) -> set[str]:
    return {names.key(word) for word in words.split(",")}


def _among(column: Column, words: str) -> np.ndarray:
    texts, codes = column.labels()
    keys = _keys(words)
    return np.array([names.key(text) in keys for text in texts])[codes]


def is_flag(column: Column) -> bool:
    """Whether a column says yes or no, where it might have held times."""
    texts, keys = set(column.cells[:5000].tolist()) - {""}, _keys(f"{_YES}, {_NO}")
    return bool(texts) and all(names.key(text) in keys and ":" not in text for text in texts)


def says_yes(column: Column) -> np.ndarray:
    """Of a column of flags."""
    yes = _among(column, _YES)
    column.refuse(~(yes | _among(column, _NO) | column.blank()), "is not yes or no. Write one.")
    return yes


def stated_outcomes(column: Column) -> Ints:
    """The outcome that each row's word stands for."""
    meanings = {key: outcome for outcome, words in _OUTCOMES.items() for key in _keys(words)}
    texts, codes = column.labels()
    outcomes = np.array([meanings.get(names.key(text), _UNKNOWN) for text in texts])[codes]
    column.refuse(
        outcomes == _UNKNOWN,
        "is not a known outcome. Write answered, abandoned, blocked or disconnected, or add "
        "--column outcome= to tell the answered calls by their times.",
    )
    return outcomes


def outbound(table: Table) -> np.ndarray:
    """The rows of calls that did not come in."""
    column = table.find("direction")
    return np.zeros(len(table), bool) if column is None else _among(column, _OUTBOUND)


def _folded(name: str) -> str:
    """What the spellings of a name that look alike have in common."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".")


def named(column: Column | None, rows: int) -> tuple[list[str], Ints]:
    """The distinct names in order, and each row's index into them, or -1 for nobody.

    Letter case, spacing and a closing point do not tell names apart, nor the ".0" of 30175.0.
    """
    if column is None:
        return [], np.full(rows, -1)
    texts, codes = column.labels()
    tidy = [re.sub(r"^(\d+)[.,]0$", r"\1", " ".join(text.split())) for text in texts]
    spelling = {_folded(text): text for text in reversed(tidy)}
    place = {key: n for n, key in enumerate(sorted(spelling))}
    codes = np.array([place[_folded(text)] for text in tidy])[codes]
    return [spelling[key] for key in place], np.where(column.blank(), -1, codes)


def agents(table: Table) -> Ints:
    """A number for each row's agent, or -1."""
    labels, codes = named(table.find("agent"), len(table))
    nobody = [n for n, label in enumerate(labels) if names.key(label) in _keys(_NOBODY)]
    return np.where(np.isin(codes, nobody), -1, codes)
