"""A message that names a flag is followed, and the command then does what was wanted."""

import re
import shlex
import sys

import pytest

from tests.cli.in_process import call

DEEP = 400


def nested(before, item, after=""):
    return f"{before}{'(' * DEEP}{item}{')' * DEEP}{after}"


FILES = {
    "deep.gbnf": nested("root ::= ", '"a"'),
    "deep.abnf": nested("s = ", "%x61"),
    "deep.ebnf": nested("s = ", '"a"', ";"),
    "deep.bnf": nested("<s> ::= ", '"a"'),
    "deep.lark": nested("start: ", '"a"'),
    "deep.regex": nested("", "a"),
    "Deep.g4": nested("grammar Deep; s: ", "'a'", ";"),
    "long.gbnf": 'root ::= "a"{200000} | "a"',
    "any.lark": 'start: "a"*',
    "greedy.lark": 'start: /a+/ "a"',
    "ab.lark": 'start: "a"+ | "b"',
    "sums.lark": 'start: yes | start "+" start\nyes: "y"',
    "answer.gbnf": 'root ::= "yes" | "no"',
    "odds.pcfg": "S -> 'a' [1.0]",
    "declared.lark": "start: X\n%declare X",
    "blocks.lark": 'start: "a" _NEWLINE _INDENT "a" _NEWLINE _DEDENT\n'
    "_NEWLINE: /(\\n *)+/\n%declare _INDENT _DEDENT",
    "echo.lark": r"start: /(?P<x>[ab]+)-(?P=x)/",
    "behind.lark": r'start: "ab" /(?<=ab)c/',
    "conflict.lark": 'start: a | b\na: "x"\nb: "x"',
    "Modes.g4": "lexer grammar Modes; A: 'a' -> mode(M); mode M; B: 'b';",
    "Ends.g4": "grammar Ends; s: t EOF 'b'; t: 'a';",
    "prose.abnf": "s = <any x=y>",
    "special.ebnf": "s = ? a = b ? ;",
    "missing.bnf": "<s> ::= <a> <b>",
    "data.pybnf": "<s> ::= GE_RANGE:dataset_n_vars",
    "token.gbnf": "root ::= <[1000]>",
    "pattern": "[a]",
    "wide.regex": "[ab]*a[ab]{6}",
    "lines.gbnf": r'root ::= "a\nb"',
    "uses.lark": "start: A\n%import parts.A",
    "near.lark": "start: A\n%import .parts.A",
    "Uses.g4": "grammar Uses; import Parts; s: A;",
    "lib/parts.lark": 'A: "a"',
    "lib/Parts.g4": "lexer grammar Parts; A: 'a';",
    "few.dnf": "p dnf 1 1\n2 0\n",
    "taken/000000.txt": "other",
    "lazy.lark": 'start: "(" start ")" "a"? | "a"\n%ignore " "',
}


@pytest.fixture(autouse=True)
def _with_the_files(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    limit = sys.getrecursionlimit()
    yield
    sys.setrecursionlimit(limit)


LIMIT = r"--limit \w+=\d+"
TOKEN = r"--token (?:'[^']*'|\S+)"
# The command; the advice, as a pattern; any value that it leaves to the user; and the first line printed.
ADVICE = [
    *((f"list {name}", LIMIT, "", "a") for name in FILES if name.lower().startswith("deep")),
    ("list long.gbnf -k 1", LIMIT, "", "a"),
    ("list ab.lark -k 1 --limit file_size=5", LIMIT, "", "a|b"),
    ("sample ab.lark -n 9 --limit size=5", LIMIT, "", "a{9}"),
    ("count wide.regex -n 7 --limit states=40", LIMIT, "", "64"),
    ("count sums.lark -n 31 --limit steps=10", LIMIT, "", "1"),
    ("count sums.lark -n 31 --limit memory=10", LIMIT, "", "1"),
    ("count answer.gbnf --limit rules=1", LIMIT, "", "2"),
    ("count sums.lark -n 3 --method paper --limit paper=1", "--method auto", "", "1"),
    ("sample any.lark --invalid -k 1 -n 1", "--unit char", "", ".*"),
    ("sample greedy.lark --unit char -n 2", "--lexer dynamic_complete", "", "aa"),
    ("count ab.lark", "--size 20", "", "1"),
    ("count ab.lark", r"--size 0\.\.20", "", "21"),
    ("cover lines.gbnf -n 1 --out-dir seeds", r"--size \d+", "", ""),
    ("cover answer.gbnf -n 2", r"--size \d+", "", "no"),
    ("list ab.lark --out-dir words", "--samples", "2", ""),
    ("sample ab.lark --out-dir taken", "--out-dir", "free", ""),
    ("sample ab.lark --out-dir ab.lark", "--out-dir", "free", ""),
    ("sample lines.gbnf", "--output jsonl", "", r'.*"a\\nb".*'),
    ("sample sums.lark --weight yes=5", "--distribution natural", "", "y.*"),
    ("sample odds.pcfg", "--distribution natural", "", "a"),
    ("sample answer.gbnf --style tidy", "--distribution natural", "", "yes|no"),
    ("sample answer.gbnf --style tidy", "--unit token", "", "yes|no"),
    ("sample ab.lark -n 1 --weight a=2 --method paper", "--method auto", "", "a|b"),
    ("count ab.lark -n 2 --n-s 2", "--method paper", "", "1"),
    ("list declared.lark", TOKEN, "", "TEXT"),
    ("list prose.abnf", TOKEN, "", "TEXT"),
    ("list special.ebnf", TOKEN, "", "TEXT"),
    ("list missing.bnf", TOKEN, "", "TEXTTEXT"),
    ("list data.pybnf", TOKEN, "", "TEXT"),
    ("list token.gbnf", TOKEN, "", "TEXT"),
    ("list blocks.lark", "--indent", "", "a"),
    ("list blocks.lark --indent --unit char", "--unit token", "", "a"),
    ("sample echo.lark --unit char", "--unit token", "", r"([ab]+)-\1"),
    ("sample behind.lark --unit char", "--unit token", "", "abc"),
    ("count Modes.g4 --unit char -n 2", "--unit token", "", "1"),
    ("count lazy.lark --format llguidance --unit char -n 3", "--unit token", "", "1"),
    ("list conflict.lark --parser lalr", "--parser earley", "", "x"),
    ("list Ends.g4", "--start", "t", "a"),
    ("list pattern", "--format", "regex", "a"),
    ("list uses.lark", "--include", "lib", "a"),
    ("list near.lark", "--include", "lib", "a"),
    ("list Uses.g4", "--include", "lib", "a"),
    ("count few.dnf", r"--variables \d+", "", "2"),
    ("fuzz ab.lark -k 2 --jobs 1", "--target", "builtins:len", ""),
]


@pytest.mark.parametrize(("command", "advice", "value", "result"), ADVICE)
def test_advice_works_when_it_is_followed(command, advice, value, result, monkeypatch):
    monkeypatch.setattr("gramsample.cli.commands._end_as_on_interrupt", lambda: None)
    monkeypatch.setattr(sys, "path", list(sys.path))
    flags = re.findall(advice, call(command).messages)
    assert flags
    done = call(command, *shlex.split(" ".join([*dict.fromkeys(flags), value])))
    assert done.status == 0, done.messages
    assert not re.search(advice, done.messages)
    assert re.fullmatch(result, (done.lines or [""])[0])


@pytest.mark.parametrize("unit", ["char", "token"])
def test_a_weight_may_name_a_literal_by_its_text_as_a_suggestion_does(unit):
    command = f"sample answer.gbnf --unit {unit} --sizes words -k 600 --seed 1 --weight"
    suggested = re.search("did you mean '([^']*)'", call(command, "yess=5").messages)[1]
    assert 460 < call(command, f"{suggested}=5").lines.count("yes") < 540


@pytest.mark.parametrize("name", [name for name in FILES if name.lower().startswith("deep")])
def test_no_higher_limit_is_advised_where_none_would_do(name, tmp_path):
    (tmp_path / name).write_text(FILES[name].replace("(", "(((").replace(")", ")))"))
    done = call("list", name)
    assert done.status == 2
    assert "move inner parts into rules" in done.messages and "--limit" not in done.messages
