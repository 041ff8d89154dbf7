"""How texts meet files and the user's code. Inside the package a text is always a `str`."""

from dataclasses import dataclass
from typing import Any

from gramsample.errors import OptionError, abridged


@dataclass(frozen=True)
class Coding:
    is_bytes: bool = False
    """If so, a character stands for the byte of its code, and the user's code gets `bytes`."""

    def encode(self, text: str) -> bytes:
        return text.encode("latin-1") if self.is_bytes else text.encode("utf-8", "surrogateescape")

    def decode(self, data: bytes | bytearray, errors: str = "strict") -> str:
        return data.decode("latin-1" if self.is_bytes else "utf-8", errors)

    def given_out(self, text: Any) -> Any:
        return self.encode(text) if self.is_bytes else text

    def taken_in(self, value: object) -> str | None:
        """None if the value is no text."""
        if self.is_bytes and isinstance(value, bytes | bytearray):
            return self.decode(value)
        if self.is_bytes and isinstance(value, str) and max(value, default="") > "\xff":
            raise OptionError(
                f"{abridged(value, 40)} has a character past 255, but the grammar's alphabet is bytes; "
                "encode the text and pass the bytes"
            )
        return value if isinstance(value, str) else None

    @property
    def type_name(self) -> str:
        return "bytes" if self.is_bytes else "a str"


UTF8, BYTES = Coding(), Coding(is_bytes=True)


def coding_of(source: object) -> Coding:
    """Of a grammar or a circuit."""
    return getattr(source, "coding", UTF8)
