"""Names that are legal, free and distinct in a target language."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count

from ousym.description.tree import Letter

_GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|omicron|pi|rho|"
    "sigma|tau|upsilon|phi|chi|psi|omega"
)
#: Some systems predefine thousands of words, and more with each version. There only names that
#: look like mathematics are kept: x, T1, omega_0, kB.
MATHEMATICAL = rf"(?:[A-Za-z]|(?=.[a-z])(?i:{_GREEK}))(?:[0-9]*|_[A-Za-z0-9]{{1,2}})|[a-z][A-Z]"
IDENTIFIER = r"[A-Za-z][A-Za-z0-9_]*"
_LONGEST_NAME = 40


@dataclass(frozen=True)
class Naming:
    """The names that a language leaves free: those that match ``pattern`` but are not reserved."""

    pattern: str = IDENTIFIER
    reserved: Collection[str] = ()
    #: Turns any word of letters and digits into one that the language does not know.
    escape: str = "{}_"

    def assign(self, letters: Iterable[Letter], taken: Collection[str] = ()) -> dict[Letter, str]:
        """A distinct name for each letter. The user's symbols choose first, legal ones foremost."""
        used, names = {*self.reserved, *taken}, {}
        ranked = sorted(letters, key=lambda x: (x.symbol is None, not self._allows(x.text)))
        for letter in ranked:
            names[letter] = next(name for name in self._candidates(letter.text) if name not in used)
            used.add(names[letter])
        return names

    def _allows(self, name: str) -> bool:
        return len(name) <= _LONGEST_NAME and re.fullmatch(self.pattern, name) is not None

    def _candidates(self, name: str) -> Iterator[str]:
        word = _word(name)
        yield from filter(self._allows, (name, word))
        yield self.escape.format(word)
        yield from (self.escape.format(f"{word}{number}") for number in count(2))


def renamings(names: Mapping[Letter, str]) -> list[str]:
    """A phrase for each of the user's symbols that has had to change its name."""
    return [
        f"{name} stands for {quoted(letter.name)}"
        for letter, name in names.items()
        if letter.symbol is not None and name != letter.name
    ]


def quoted(name: str) -> str:
    """Quote a user's text, without any character that could end a comment or a line."""
    shown = (c if c.isalnum() or c in "_{}.,+-" else f"<U+{ord(c):04X}>" for c in name)
    return f'"{"".join(shown)}"'


def _word(name: str) -> str:
    """ASCII letters and digits, with Greek spelled out and accents dropped."""
    word = "".join(map(_spelled, unicodedata.normalize("NFKD", name)))[:_LONGEST_NAME]
    return word if word[:1].isalpha() else f"v{word}"


def _spelled(character: str) -> str:
    if character.isascii():
        return character if character.isalnum() else ""
    greek = re.fullmatch(r"GREEK (\w+) LETTER (?:\w+ )?(\w+)", unicodedata.name(character, ""))
    if greek is None:
        return ""
    letter = greek[2].replace("LAMDA", "LAMBDA")
    return letter.title() if greek[1] == "CAPITAL" else letter.lower()
