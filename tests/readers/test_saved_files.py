import codecs
import gzip

import pytest

from gramsample import GramsampleWarning, count, load, loads
from gramsample.errors import SourceError
from tests.readers.samples import CIRCUITS, LISTS, file_name, lists_of_size

pytestmark = pytest.mark.filterwarnings("ignore:.*starting from")

SAMPLES = LISTS | CIRCUITS
SAVINGS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "two marks": lambda text: codecs.BOM_UTF8 + text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "unmarked utf-16-le": lambda text: text.encode("utf-16-le"),
    "unmarked utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "unmarked utf-32-le": lambda text: text.encode("utf-32-le"),
    "unmarked utf-32-be": lambda text: text.encode("utf-32-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip("\n").encode(),
    "blank lines after": lambda text: (text + "\n  \n\n").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
}


def has_the_right_count(loaded, kind):
    if kind in CIRCUITS:
        return int(count(loaded, seed=1)) == 5
    return int(count(loaded.reread(unit="char"), size=4, seed=1)) == lists_of_size(4)[4]


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_file_means_the_same_however_it_was_saved(tmp_path, kind):
    path = tmp_path / file_name(kind)
    for name, saved in SAVINGS.items():
        path.write_bytes(saved(SAMPLES[kind]))
        assert has_the_right_count(load(path), kind), name
        if kind not in ("regex", "ge"):
            assert has_the_right_count(loads(path.read_bytes()), kind), name


@pytest.mark.parametrize("kind", SAMPLES)
def test_windows_1252_is_read_with_a_warning(tmp_path, kind):
    path = tmp_path / file_name(kind)
    path.write_bytes(SAMPLES[kind].encode("cp1252"))
    with pytest.warns(GramsampleWarning) as told:
        loaded = load(path)
    assert "Windows-1252" in str(told[0].message)
    assert has_the_right_count(loaded, kind)


def test_spaces_after_a_saved_pattern_are_kept_with_a_warning():
    with pytest.warns(GramsampleWarning, match="1:2: the white space"):
        assert loads(b"a \n", format="regex").terminals["PATTERN"].pattern.regex == "a "


def test_a_legacy_letter_keeps_its_meaning():
    with pytest.warns(GramsampleWarning, match=":2: not UTF-8"):
        grammar = loads('\nroot ::= "é€"'.encode("cp1252"))
    assert [terminal.pattern.literal for terminal in grammar.terminals.values()] == ["é€"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('\nstart: "привет"'.encode("cp1251"), ":2:9: .*legacy code page; save it as UTF-8"),
        ('start: "こんにちは"'.encode("shift_jis"), ":1:9: .*legacy code page"),
        ('start: "é" "'.encode() + b'\xe9"', ":1:13: byte 0xE9"),
        ('start: "a"'.encode("utf-16")[:-1], ":1:10: .*cut short"),
        (gzip.compress(b'start: "a"', mtime=0), "gzip file; unpack it"),
        (bytes(range(256)), "binary"),
        (b"", "empty"),
    ],
)
def test_what_cannot_be_decoded_gets_its_cause(data, message):
    with pytest.raises(SourceError, match=message):
        loads(data)
