"""Text as a terminal can show it without acting on it."""

import re

# The C0 and C1 controls but tab and line feed; Unicode's line ends and marks of direction; lone surrogates.
_CONTROLS = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
_BYTES = range(0xDC80, 0xDD00)  # Python's `surrogateescape` holds a byte that is not UTF-8 as one of these.


def escaped(text: str) -> str:
    """The text with its control characters written as Python would, such as `\\x1b`, for a terminal.

    Tabs and line feeds stay as they are. So do backslashes, so the result is for reading, not for parsing.
    """
    return re.sub(_CONTROLS, _escape, text)


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    return f"\\x{code & 0xFF:02x}" if code in _BYTES else ascii(match[0])[1:-1]
