r"""A pattern in the syntax of Rust's `regex` crate, written again for Python's `re`.

The two differ on classes, flags, `\w` and case, so each class is written out as its characters.
"""

import re
from collections.abc import Callable

from gramsample.automata import charset
from gramsample.automata.charset import CharSet
from gramsample.errors import SourceError
from gramsample.formats.properties import without_newest

_GROUP = re.compile(r"\((?:\?(?:P?<\w++>|(?P<on>[imsuxRU]*+)(?:-(?P<off>[imsuxRU]++))?(?P<end>[:)])))?")
_REPEAT = re.compile(r"([*+?]|\{\s*+[0-9]++\s*+(?:,\s*+[0-9]*+\s*+)?\})\??")
_CODE = re.compile(r"\\(?:[xuU]\{([0-9a-fA-F]{1,8})\}|x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8}))")
_NAMED_CLASS = re.compile(r"\\[dswDSW]|\\[pP](?:\w|\{[\w =:.^!-]++\})")
_PROPERTY = re.compile(r"\\[dwpDWP]")
_POSIX_CLASS = re.compile(r"\[:(\^?)([a-z]++):\]")
_BLANK = re.compile(r"(?:\s|#.*)*+")
_CONTROLS = dict(zip("afnrtv", "\a\f\n\r\t\v", strict=True))
_SET_OPERATIONS: dict[str, Callable[[CharSet, CharSet], CharSet]] = {
    "&&": charset.intersection,
    "--": charset.difference,
    "~~": lambda first, second: charset.difference(
        charset.union(first, second), charset.intersection(first, second)
    ),
}
_TURKISH_I = charset.of("İı")  # Python takes these for cases of i, and Rust does not.


def translated(regex: str, flags: str, error: Callable[[int, str], SourceError]) -> str:
    """`error` is given an offset in the pattern, and the cause."""
    return _Translator(regex, error).pattern(frozenset(flags + "u"))


def in_any_case(chars: CharSet) -> CharSet:
    rest = charset.difference(chars, _TURKISH_I)
    folded = charset.case_blind(rest, f"(?i){charset.to_regex(rest)}")
    return charset.union(chars, charset.difference(folded, _TURKISH_I))


def written(chars: CharSet) -> str:
    return charset.escape(chars[0][0]) if charset.size(chars) == 1 else charset.to_regex(chars)


class _Translator:
    def __init__(self, regex: str, error: Callable[[int, str], SourceError]) -> None:
        self._regex, self._error, self._at = regex, error, 0
        self._flags: frozenset[str] = frozenset()

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self._regex, self._at)
        self._at = match.end() if match else self._at
        return match

    def _accept(self, *texts: str) -> str:
        text = next((text for text in texts if self._regex.startswith(text, self._at)), "")
        self._at += len(text)
        return text

    def _has_more(self) -> bool:
        if "x" in self._flags:
            self._take(_BLANK)
        return self._at < len(self._regex)

    def pattern(self, flags: frozenset[str]) -> str:
        self._flags = flags
        pieces: list[str] = []
        groups: list[tuple[int, frozenset[str]]] = []
        """For each open one: its first piece, and the flags around it."""
        while self._has_more():
            begin, has_item = self._at, bool(pieces) and pieces[-1] not in ("(?:", "|")
            if group := self._take(_GROUP):
                if group[0] == "(" and self._accept("?"):
                    raise self._error(begin, "llguidance has no look-arounds, and no other such groups")
                if group["end"] != ")":
                    groups.append((len(pieces), self._flags))
                    pieces.append("(?:")
                self._flags = self._flags.union(group["on"] or "").difference(group["off"] or "")
            elif self._accept(")"):
                if not groups:
                    raise self._error(begin, "no group is open")
                first, self._flags = groups.pop()
                pieces[first:] = ["".join(pieces[first:]) + ")"]
            elif repeat := self._take(_REPEAT):
                if not has_item:
                    raise self._error(begin, "there is nothing before it to repeat")
                # A lazy repeat matches the same texts.
                item = f"(?:{pieces[-1]})" if self._is_repeated(pieces[-1]) else pieces[-1]
                pieces[-1] = item + "".join(repeat[1].split())
            elif self._accept("|"):
                pieces.append("|")
            elif anchor := self._accept("^", "$", r"\A", r"\z"):
                is_outermost = (
                    not has_item if anchor in ("^", r"\A") else self._regex[self._at :][:1] in ("", "|", ")")
                )
                if not is_outermost:
                    raise self._error(begin, "an anchor can stand only at an end of the pattern")
            else:
                pieces.append(written(self._characters()))
        if groups:
            raise self._error(len(self._regex), "a group is still open")
        return "".join(pieces)

    @staticmethod
    def _is_repeated(piece: str) -> bool:
        return piece[-1] in "*+?}" and piece != f"\\{piece[-1]}"

    def _characters(self) -> CharSet:
        if self._accept("."):
            return charset.complement(() if "s" in self._flags else charset.of("\n"))
        if self._accept("{"):
            raise self._error(self._at - 1, r"a count looks like {2}, {2,} or {0,5}; for a brace, write \{")
        begin, chars = self._at, self._class() if self._accept("[") else self._cased(self._member())
        return without_newest(chars) if _PROPERTY.search(self._regex, begin, self._at) else chars

    def _cased(self, chars: CharSet) -> CharSet:
        if "i" not in self._flags:
            return chars
        return (
            in_any_case(chars)
            if "u" in self._flags
            else charset.union(chars, charset.intersection(in_any_case(chars), charset.ASCII))
        )

    def _class(self) -> CharSet:
        """After its bracket."""
        begin, is_negated = self._at - 1, self._accept("^")
        chars = self._members(begin, charset.of(self._accept("]")))
        while operation := self._accept(*_SET_OPERATIONS):
            chars = _SET_OPERATIONS[operation](chars, self._members(begin, ()))
        self._accept("]")
        return charset.complement(chars) if is_negated else chars

    def _members(self, begin: int, chars: CharSet) -> CharSet:
        while self._has_more():
            if self._regex.startswith(("]", *_SET_OPERATIONS), self._at):
                return self._cased(chars)
            offset = self._at
            if posix := self._take(_POSIX_CLASS):
                member = charset.intersection(self._named(f"[[:{posix[2]}:]]", offset), charset.ASCII)
                member = charset.complement(member) if posix[1] else member
            elif self._accept("["):
                member = self._class()
            else:
                member = self._member()
                if (
                    not self._regex.startswith(("-]", "--"), self._at)
                    and self._accept("-")
                    and self._has_more()
                ):
                    high = self._member()
                    if charset.size(member) != 1 or charset.size(high) != 1 or high < member:
                        raise self._error(offset, "a range must run from a lower character to a higher one")
                    member = ((member[0][0], high[0][0]),)
            chars = charset.union(chars, member)
        raise self._error(begin, "this class has no closing ]")

    def _member(self) -> CharSet:
        begin = self._at
        if code := self._take(_CODE):
            number = int(code[code.lastindex or 0], 16)
            if not charset.contains(charset.UNICODE if "u" in self._flags else charset.ASCII, number):
                raise self._error(begin, f"{code[0]} is not a character")
            return ((number, number),)
        if named := self._take(_NAMED_CLASS):
            chars = self._named(named[0][:2].lower() + named[0][2:], begin)
            chars = chars if "u" in self._flags else charset.intersection(chars, charset.ASCII)
            return charset.complement(chars) if named[0][1].isupper() else chars
        is_escaped = self._accept("\\")
        char, self._at = self._regex[self._at : self._at + 1], self._at + 1
        if is_escaped and char not in _CONTROLS and (char.isalnum() or char in "<>"):
            raise self._error(
                begin, f"llguidance has no escape \\{char}: no back-references, and no word boundaries"
            )
        return charset.of(_CONTROLS.get(char, char) if is_escaped else char)

    def _named(self, name: str, offset: int) -> CharSet:
        """The `regex` package follows the same standard as the crate, though perhaps a later version."""
        try:
            return charset.matched_by(name, "regex")
        except charset.engine("regex").error:
            raise self._error(offset, f"there is no class {name}") from None
