"""Tells whether two failures look like one fault.

They must end in the same way, and with the same exception at the same place if the output names them.
Only where it does not is the message compared too.
A message is compared by its words, without numbers, quotations and whatever repeats either input.
"""

import re
from dataclasses import dataclass

from gramsample.fuzzing.outcome import Outcome

_FRAME = re.compile(r'^  File "(.*)", line (\d+), in (.*)(\n +(?:.*: )?(?:raise|assert)\b)?', re.MULTILINE)
_REPORTER = re.compile(r"(?:\w*_)?(?:err|error|fail|fatal|die|abort|raise|throw)(?:_\w*)?")
"""The name of a function that raises for its callers, which are then the place."""
# A SyntaxError shows its source first, whose later lines are not indented.
_RAISED = re.compile(r"\n[\w.<>]*(?:Error|Exception)\b.*"), re.compile(r"\n\S.*")
_PLACES = [
    re.compile(pattern, re.MULTILINE)
    for pattern in (
        r"^SUMMARY: \w+Sanitizer: (\D\S* \S+)",
        r"panicked at (?:'.*', )?(\S+:\d+)",  # Rust
        r"^goroutine \d+ .*\n(?:.*\n)*?\t(?!\S*/runtime/)(\S+:\d+)",  # Go
        r'\(most recent call first\):\n  File (".*", line \d+)',  # Python's faulthandler
        r"^\s+at (.*\.[a-z]+(?::\d+)+\)?)$",  # Java and JavaScript
    )
]
_OVERFLOW = re.compile(r"\b(?:RecursionError|StackOverflowError|stack.overflow|Maximum call stack size)\b")
_NOT_WORDS = re.compile(r"""(?<!\w)['"`‘“].*['"`’”]|\\\w+|\b\w*\d\w*""")
_WORD = re.compile(r"[^\W\d]+")
_LINES = 50  # A program's last message is near the end of its output.
_LONG_ECHO = 40  # A shorter input may occur in a message by chance, and is then not an echo.
_SHORTEST_EXCERPT = 3  # A shorter word occurs in most inputs by chance.


@dataclass(frozen=True)
class Symptom:
    ending: tuple[str, int, str]
    """The kind, the status and the place."""
    message: str
    text: str
    is_placed: bool = False
    """Whether the place tells the fault. Native code that rejects an input has one place for all reasons."""

    @classmethod
    def of(cls, text: str, outcome: Outcome) -> "Symptom":
        if outcome.kind in ("accepted", "timeout"):
            return cls((outcome.kind, 0, ""), "", text)
        # What a crashed program had written to standard output is only its progress.
        output = outcome.stderr if outcome.stderr.strip() or outcome.kind == "signal" else outcome.stdout
        place, message, is_source = _place_and_message(output, text)
        is_placed = bool(place) and (is_source or outcome.kind != "rejected")
        return cls((outcome.kind, outcome.status, place), message, text, is_placed)

    def matches(self, other: "Symptom") -> bool:
        if self.ending != other.ending:
            return False
        if self.is_placed or other.is_placed or self.message == other.message:
            return True
        texts = f"{self.text}\n{other.text}"
        return _own_words(self.message, texts) == _own_words(other.message, texts)


def _place_and_message(output: str, text: str) -> tuple[str, str, bool]:
    """And whether the place is that of the statement which raised."""
    for echo in text, text.strip():
        # Such an echo would tear a message apart, or crowd it out.
        if echo.strip() and ("\n" in echo or len(echo) > _LONG_ECHO):
            output = output.replace(echo, "...")
    # A stack overflows in any function of the cycle.
    if overflow := _OVERFLOW.search(output):
        return overflow[0], "", True
    if frames := list(_FRAME.finditer(output)):
        raised = (pattern.search(output, frames[-1].end(3)) for pattern in _RAISED)
        message = next((found[0].strip() for found in raised if found), "")
        is_source = frames[-1][4] is not None
        while is_source and len(frames) > 1 and _REPORTER.fullmatch(frames[-1][3]):
            frames.pop()
        return f"{frames[-1][1]}:{frames[-1][2]} {message.partition(':')[0]}", message, is_source
    for pattern in _PLACES:
        if found := pattern.search(output):
            return found[1], "", True
    lines = output.split("\n")[: -_LINES - 1 : -1]
    return "", next((line.strip() for line in lines if _own_words(line, text)), ""), False


def _own_words(message: str, text: str) -> list[str]:
    echoes = set(_WORD.findall(text))
    words = _WORD.findall(_NOT_WORDS.sub(" ", message))
    return [
        word for word in words if word not in echoes and (len(word) < _SHORTEST_EXCERPT or word not in text)
    ]
