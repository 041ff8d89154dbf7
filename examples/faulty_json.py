"""A JSON parser with three faults, for docs/tutorial.md. Usage: python faulty_json.py [FILE]"""

import re
import sys

TOKEN = re.compile(
    r"""[ \t\n\r]* (
        "(?: [^"\\\x00-\x1f] | \\. )*"
      | -? (?:0|[1-9][0-9]*) (?:\.[0-9]+)? (?:[eE][+-]?[0-9]+)?
      | true | false | null | [][{}:,] | \Z
    )""",
    re.VERBOSE,
)
CONSTANTS = {"true": True, "false": False, "null": None}
ESCAPES = {'"': '"', "\\": "\\", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}


class ParseError(ValueError):
    pass


class Parser:
    def __init__(self, text):
        self.text, self.position, self.token = text, 0, ""
        self.take()

    def take(self, expected=None):
        token = self.token
        if expected not in (None, token):
            raise ParseError(f"expected {expected!r}, not {token!r}")
        match = TOKEN.match(self.text, self.position)
        if not match:
            raise ParseError(f"bad character after offset {self.position}")
        self.position, self.token = match.end(), match[1]
        return token

    def value(self):
        token = self.take()
        if token == "[":
            return self.array()
        if token == "{":
            return self.object()
        if token in CONSTANTS:
            return CONSTANTS[token]
        if token.startswith('"'):
            return re.sub(r"\\(u[0-9a-fA-F]{4}|.)", unescape, token[1:-1])
        if token[-1:].isdigit():
            return float(token) if "." in token or "e" in token else int(token)
        raise ParseError(f"expected a value, not {token!r}")

    def array(self):
        items = []
        while self.token != "]":
            items.append(self.value())
            if self.token != "]":
                self.take(",")
        self.take()
        return items

    def object(self):
        members = {}
        while self.token != "}":
            if members:
                self.take(",")
            if not self.token.startswith('"'):
                raise ParseError(f"expected a key, not {self.token!r}")
            key = self.value()
            self.take(":")
            members[key] = self.value()
        self.take()
        return members


def unescape(match):
    return chr(int(match[1][1:], 16)) if len(match[1]) > 1 else ESCAPES[match[1]]


def parse(text):
    parser = Parser(text)
    value = parser.value()
    parser.take("")
    return value


if __name__ == "__main__":
    with open(sys.argv[1] if sys.argv[1:] else 0, encoding="utf-8", newline="") as file:
        parse(file.read())
