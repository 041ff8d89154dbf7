"""What programs written against a release rely on. Rows may be added here, and never changed or removed."""

import inspect
import json
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import lark
import pytest
from hypothesis import find
from hypothesis.errors import InvalidArgument

import gramsample
import gramsample.strategies
from tests.cli.running import COMMAND, run

REQUIRED = inspect.Parameter.empty
READING = {
    **dict.fromkeys(["format", "start", "unit", "alphabet", "parser", "lexer"]),
    **dict.fromkeys(["token", "variables", "project", "limit", "include", "where"]),
    "indent": False,
}
SIZES = dict.fromkeys(["size", "min_size", "max_size"])
PAPER = dict.fromkeys(["n_s", "n_t", "threshold"])

# The positional arguments, with None for one that has no name; then each keyword and its default.
SIGNATURES = {
    "load": (["source"], READING),
    "loads": (["text"], READING),
    "build_circuit": (["formula"], dict.fromkeys(["variables", "project", "limit"])),
    "count": (
        [None],
        {"size": None, "epsilon": 0.1, "delta": 0.05, "method": "auto", "seed": None, "jobs": None, **PAPER},
    ),
    "Count": (["value", "low", "high", "guarantee", "seed"], {}),
    "Sampler": (
        [None],
        {"epsilon": 0.1, "method": "auto", "distribution": "uniform", "skip": 0, **SIZES, **PAPER}
        | dict.fromkeys(["seed", "weight", "jobs", "executor"])
        | dict.fromkeys(["distinct", "invalid", "check"], False),
    ),
    "Sampler.sample": (["self", "samples"], {}),
    "fuzz": (
        [None, None],
        {"samples": 1000, "timeout": 5.0, "invalid": False, "distribution": "cover", "rejects": Exception}
        | dict.fromkeys(["seed", "jobs", "out_dir", *SIZES]),
    ),
    "Failure": (
        [],
        dict.fromkeys(["kind", "text", "summary", "original", "output", "flaky", "seed"], REQUIRED)
        | {"path": None},
    ),
    "strategies.from_cfg": (
        ["grammar"],
        dict.fromkeys(["start", "unit", "alphabet", "explicit", "check", "where", *SIZES])
        | {"distribution": "uniform"},
    ),
    "strategies.from_dnnf": (["circuit"], {}),
}
STEERING = dict.fromkeys(["like", "weight", "dictionary", "style", "hooks"])
for steered in "Sampler", "fuzz", "strategies.from_cfg":
    SIGNATURES[steered][1].update(STEERING)
SIGNATURES["fuzz"][1].update(crashes_only=False, corpus=None, guided=False)
SIGNATURES["count"][1].update(SIZES)
SIGNATURES["Sampler"][1].update(sizes="even")
SIGNATURES |= {
    "words": ([None], {"samples": None, "skip": 0, **SIZES}),
    "parse": ([None, None], {}),
    "cover": ([None], {"size": None, "seed": None, "check": False, "style": "tidy"}),
    "shrink": ([None, None, None], {"timeout": 5.0, "hooks": None}),
    "Mutator": ([None], {"distribution": "cover", **STEERING} | dict.fromkeys(["seed", *SIZES])),
    "Mutator.mutate": (["self", "text"], {}),
    "Mutator.crossover": (["self", "text", "other"], {}),
    "inspect": ([None], {"seed": 0, "plot": None}),
    "Sampler.trees": (["self", "samples"], {}),
    "Sampler.write": (["self", "samples"], {"output": "lines", "out_dir": None}),
    "Tree.find_all": (["self", "name"], {}),
    "Tree.replace": (["self", "node", "new"], {}),
    "escaped": (["text"], {}),
    "Count.rounded": (["self"], {}),
    "Tree.pretty": (["self"], {}),
    "Tree.to_json": (["self"], {}),
}
CLASSES = "Circuit Count Failure Grammar GramsampleError GramsampleWarning Sampler"
NAMES = f"{CLASSES} build_circuit count fuzz load loads"
NAMES += " ParseError Reject Tree cover inspect parse progress_bars Mutator shrink words escaped naming_flags"
LIMITS = "file_size rules nesting repeat states size memory steps trials paper"

BRACKETS = 'start: start start | "(" start ")" | "(" ")"\n'
BLOCKS = """
start: line+
line: WORD _NEWLINE [_INDENT line+ _DEDENT]
WORD: /[a-zé]+/
_NEWLINE: /(\\n[ ]*)+/
%declare _INDENT _DEDENT
"""
FORMULA = "p dnf 2 2\n1 0\n2 0\n"
FORMATS = {
    "lark": ('start: "a" | "b"', 1),
    "abnf": ("s = %x61 / %x62\n", 1),
    "antlr": ("grammar G; s : 'a' | 'b' ;", 1),
    "gbnf": ('root ::= "a" | "b"', 1),
    "bnf": ('<s> ::= "a" | "b"', 1),
    "ebnf": ("s = 'a' | 'b' ;", 1),
    "ge": ("<s> ::= GE_RANGE:2", 1),
    "llguidance": ('start: "a"{1} | "b"', 1),
    "nltk": ("S -> 'a' | 'b'", 1),
    "json": ('{"<start>": ["a", "b"]}', 1),
    "regex": ("a|b", 1),
    "nnf": ("nnf 1 0 2\nL 1\n", None),
    "c2d": ("nnf 1 0 2\nL 1\n", None),
    "d4": ("o 1 0\nt 2 0\n1 2 1 0\n1 2 -1 0\n", None),
    "dnf": ("p dnf 2 1\n1 0\n", None),
}
ACCEPTS = [sys.executable, "-S", "-c", "pass"]
REJECTS_NESTING = [sys.executable, "-S", "-c", "import sys; sys.exit('((' in open(sys.argv[1]).read())", "{}"]


@pytest.fixture
def folder(tmp_path):
    for name, text in {"brackets.lark": BRACKETS, "blocks.lark": BLOCKS, "formula.dnf": FORMULA}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def succeeds(folder, line, *more):
    done = run(*line.split(), *more, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_names_are_exported():
    assert set(NAMES.split()) <= set(gramsample.__all__)
    assert all(hasattr(gramsample, name) for name in NAMES.split())
    assert {"from_cfg", "from_dnnf"} <= set(gramsample.strategies.__all__)
    assert isinstance(gramsample.__version__, str)
    assert issubclass(gramsample.GramsampleError, Exception)
    assert issubclass(gramsample.GramsampleWarning, UserWarning)


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_places_names_and_defaults(name):
    function = gramsample
    for part in name.split("."):
        function = getattr(function, part)
    parameters = dict(inspect.signature(function).parameters)
    positional, keywords = SIGNATURES[name]
    for expected, parameter in zip(positional, list(parameters.values())[: len(positional)], strict=True):
        assert parameter.kind <= parameter.POSITIONAL_OR_KEYWORD
        if expected:
            assert (parameter.name, parameter.kind) == (expected, parameter.POSITIONAL_OR_KEYWORD)
        del parameters[parameter.name]
    for keyword, default in keywords.items():
        parameter = parameters.pop(keyword)
        assert parameter.kind != parameter.POSITIONAL_ONLY
        assert parameter.default == default
    assert [added for added in parameters.values() if added.default is REQUIRED] == []


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_keeps_its_name(format):
    text, size = FORMATS[format]
    source = gramsample.loads(text, format=format)
    assert isinstance(source, gramsample.Grammar if size else gramsample.Circuit)
    assert int(gramsample.count(pickle.loads(pickle.dumps(source)), size=size)) == 2


def test_load_takes_each_kind_of_source_and_each_named_value(folder):
    path = folder / "brackets.lark"
    sources = [path, str(path), lark.Lark(BRACKETS), {"<start>": ["(())", "()()"]}]
    grammars = [*map(gramsample.load, sources), gramsample.loads(BRACKETS.encode())]
    values = {
        "unit": ["token", "char"],
        "alphabet": ["unicode", "ascii", "[()]"],
        "parser": ["earley", "lalr", "cyk"],
        "lexer": ["basic", "contextual", "dynamic", "dynamic_complete"],
        "limit": [{name: 10**6} for name in LIMITS.split()],
    }
    for option in values:
        grammars += [gramsample.loads('start: "(())" | "()()"', **{option: each}) for each in values[option]]
    for grammar in grammars:
        assert set(gramsample.Sampler(grammar, max_size=4, seed=1).sample(60)) - {"()"} == {"(())", "()()"}


def test_a_count_keeps_its_attributes():
    result = gramsample.count(gramsample.loads(BRACKETS), size=6, seed=7)
    assert (int(result), result.value, result.low, result.high) == (5, 5, 5, 5)
    assert (result.guarantee, result.seed, round(result.log10, 3)) == ("exact", 7, 0.699)
    assert result == gramsample.Count(5, 5, 5, "exact", 7)


def test_a_sampler_keeps_its_attributes_and_protocols():
    grammar = gramsample.loads(BRACKETS)
    texts = gramsample.Sampler(grammar, size=20, seed=3).sample(5)
    with ThreadPoolExecutor(2) as executor:
        sampler = gramsample.Sampler(grammar, size=20, seed=3, executor=executor)
        assert (sampler.seed, sampler.guarantee) == (3, "exact")
        assert [*sampler.sample(2), next(iter(sampler))] == texts[:3]
    assert pickle.loads(pickle.dumps(sampler)).sample(2) == texts[3:]
    assert gramsample.Sampler(grammar, distribution="cover").guarantee is None
    assert gramsample.Sampler(gramsample.build_circuit(("and", 1, -2))).sample(1) == [[1, -2]]


def test_fuzz_gives_a_list_of_failures(tmp_path):
    def target(text):
        assert "((" not in text

    failures = gramsample.fuzz(gramsample.loads(BRACKETS), target, samples=20, seed=1, out_dir=tmp_path)
    assert isinstance(failures, list)
    (failure,) = failures
    assert isinstance(failure, gramsample.Failure)
    assert (failure.kind, failure.text, failure.flaky, failure.seed) == ("rejected", "(())", False, 1)
    assert "((" in failure.original and "AssertionError" in failure.output and failure.summary
    assert failure.path.read_text() == "(())"
    assert gramsample.fuzz(gramsample.loads(BRACKETS), len, samples=5) == []


def test_errors_and_warnings_keep_their_classes():
    with pytest.raises(gramsample.GramsampleError):
        gramsample.loads("start: missing")
    with pytest.warns(gramsample.GramsampleWarning):
        gramsample.Sampler(gramsample.loads(BRACKETS), size=2, distinct=True).sample(2)
    with pytest.raises(InvalidArgument):
        gramsample.strategies.from_cfg(BRACKETS, size=3).validate()


def test_the_strategies_take_each_kind_of_source(folder):
    for source in BRACKETS, folder / "brackets.lark", lark.Lark(BRACKETS), gramsample.loads(BRACKETS):
        assert find(gramsample.strategies.from_cfg(source), bool) == "()"
    for source in FORMULA, folder / "formula.dnf", gramsample.loads(FORMULA):
        assert find(gramsample.strategies.from_dnnf(source), bool) in ([1, -2], [-1, 2])


@pytest.mark.parametrize("command", ["count", "sample", "cover", "inspect", "fuzz"])
def test_every_command_takes_the_reading_flags(folder, command):
    own = {"count": ["-n", 2], "fuzz": ["-k", 2, "--out-dir", "found", "--", *ACCEPTS]}.get(command, [])
    flags = "--format lark --start line --unit token --alphabet ascii --parser lalr --lexer basic --indent"
    repeated = "--token WORD=x --token WORD=y --limit size=99 --limit rules=999 --where depth(line)<9"
    succeeds(folder, f"{command} blocks.lark {flags} {repeated}", *own)
    done = run(command, "formula.dnf", "--variables", 2, "--project", "1..1", *own[2:] and own, cwd=folder)
    assert done.returncode == (2 if command in ("cover", "fuzz") else 0)
    assert "circuit" in done.stderr or not done.returncode
    assert succeeds(folder, command, "-h") == succeeds(folder, command, "--help")


def test_count_keeps_its_flags_and_output(folder):
    assert succeeds(folder, "count brackets.lark -n 6") == "5\nexact\n"
    assert run("count", "-", "--size=6", stdin=BRACKETS).stdout == "5\nexact\n"
    assert succeeds(folder, "count --format regex [ab]* -n 3") == "8\nexact\n"
    flags = "--size 6 --epsilon 0.2 --delta 0.1 --method auto --seed 4 --jobs 1 --json"
    expected = {"size": 6, "count": "5", "low": "5", "high": "5", "log10": 0.69897, "guarantee": "exact"}
    assert json.loads(succeeds(folder, f"count brackets.lark {flags}")).items() >= expected.items()
    assert json.loads(succeeds(folder, "count formula.dnf --json --seed 4")).items() >= {
        ("size", 2),
        ("seed", 4),
    }
    for method in "fpras", "paper --n-s 4 --n-t 3 --threshold 10":
        assert succeeds(folder, f"count brackets.lark -n 2 --method {method}").startswith("1\n")


def test_sample_keeps_its_flags_and_outputs(folder):
    assert succeeds(folder, "sample brackets.lark -n 2") == "()\n" * 10
    assert succeeds(folder, "sample brackets.lark --size ..3 --samples 2 --output nul") == "()\0" * 2
    flags = (
        "-n 1..2 -k 1 --seed 1 --epsilon 0.2 --method fpras --distribution uniform --weight (=2 --weight )=3"
    )
    record = succeeds(folder, f"sample brackets.lark {flags} --distinct --check --jobs 2 --output jsonl")
    assert json.loads(record).items() >= {("text", "()"), ("size", 2)}
    paper = "--method paper --n-s 4 --n-t 3 --threshold 10"
    assert succeeds(folder, f"sample brackets.lark -n 2 -k 1 --output lines {paper}") == "()\n"
    miss = succeeds(folder, "sample brackets.lark -n 2.. -k 1 --invalid --distribution cover")
    assert miss.endswith("\n") and set(miss) <= set("()\n")
    assert succeeds(folder, "sample formula.dnf -k 1") in ("1 2 0\n", "1 -2 0\n", "-1 2 0\n")
    assert len(json.loads(succeeds(folder, "sample formula.dnf -k 1 --output jsonl"))["model"]) == 2
    for output, name in ("lines", "000007.txt"), ("jsonl", "000007.json"):
        assert (
            succeeds(folder, f"sample brackets.lark -n 2 -k 1 --skip 7 --out-dir out --output {output}") == ""
        )
        assert "()" in (folder / "out" / name).read_text()
    assert run("sample", folder / "brackets.lark", "--seed", 5).stderr == "guarantee: exact; seed: 5\n"


def test_parse_keeps_its_flags_and_keys(folder):
    (folder / "good").write_text("()")
    (folder / "bad").write_text("(")
    record = json.loads(succeeds(folder, "parse brackets.lark good --output tree"))
    assert record.items() >= {("file", "good"), ("text", "()")}
    assert (
        record["tree"] == json.loads(succeeds(folder, "sample brackets.lark -n 2 -k 1 --output tree"))["tree"]
    )
    assert (set(record["tree"]), set(record["tree"]["children"][0])) == (
        {"name", "children"},
        {"name", "text"},
    )
    assert succeeds(folder, "parse brackets.lark good --output pretty").startswith("start\n")
    assert run("parse", "brackets.lark", "bad", "--output", "none", cwd=folder).returncode == 1


@pytest.mark.parametrize("command", ["sample", "fuzz"])
@pytest.mark.parametrize("style", ["tidy", "compact", "rough", "mixed"])
def test_the_steering_flags_are_kept(folder, command, style):
    (folder / "example").write_text("ab\n")
    hook = "lambda node, context: context.state.get(context.path, context.random.choice([node.text]))"
    (folder / "hooks.py").write_text(f"HOOKS = {{'WORD': {hook}}}")
    flags = f"--distribution natural --like example --weight line=2 --dictionary example --style {style}"
    own = ["--out-dir", "found", "--", *ACCEPTS] if command == "fuzz" else []
    succeeds(folder, f"{command} blocks.lark --indent -k 2 {flags} --hooks hooks.py", *own)


def test_cover_keeps_its_flags_and_outputs(folder):
    done = run("cover", folder / "brackets.lark", "-n", 2, "--seed", 1, "--check")
    assert (done.returncode, done.stdout) == (0, "()\n")
    assert done.stderr.startswith("1 text uses 1 of 3 productions; seed: 1\nnot used: start: ")
    assert json.loads(succeeds(folder, "cover brackets.lark --size 2 --output jsonl")).items() >= {
        ("text", "()"),
        ("size", 2),
    }
    assert succeeds(folder, "cover brackets.lark -n 2 --output nul") == "()\0"
    assert succeeds(folder, "cover brackets.lark -n 2 --out-dir seeds") == ""
    assert (folder / "seeds" / "000000.txt").read_text() == "()"


def test_inspect_keeps_its_flags_and_keys(folder):
    (folder / "dead.lark").write_text(BRACKETS + 'island: "x"\n%extend start: loop\nloop: "b" loop\n')
    found = json.loads(succeeds(folder, "inspect dead.lark --json --seed 2"))
    keys = "kind start unit rules productions terminals dead_rules dead_productions unreachable_rules"
    assert set(found) >= {*keys.split(), "shortest", "longest", "counted_to", "sizes", "counts", "seed"}
    assert set(found["dead_productions"][0]) >= {"production", "reason"}
    assert set(found["counts"][0]) >= {"size", "count", "low", "high", "guarantee", "derivations"}
    assert set(found["ambiguity"]) >= {"status", "proof", "words_tried", "witness"}
    assert set(found["ambiguity"]["witness"]) >= {"text", "size", "rule", "derivations"}
    assert (found["kind"], found["seed"], found["ambiguity"]["status"]) == ("grammar", 2, "shown")

    found = json.loads(succeeds(folder, "inspect formula.dnf --json"))
    assert set(found) >= {"variables", "shown_variables", "nodes", "and_gates", "or_gates", "seed"}
    assert set(found["models"]) >= {"count", "low", "high", "guarantee"}
    assert set(found["ambiguity"]) >= {"status", "model"}
    assert (found["kind"], found["seed"], found["models"]["count"]) == ("circuit", 0, "3")
    assert "must end in .png" in run("inspect", "brackets.lark", "--plot", "plot.txt", cwd=folder).stderr


def test_fuzz_keeps_its_flags_and_files(folder):
    flags = "--size 2..8 --samples 10 --seed 1 --timeout 30 --distribution uniform --jobs 2 --out-dir found"
    done = run("fuzz", "brackets.lark", *flags.split(), "--", *REJECTS_NESTING, cwd=folder)
    assert done.returncode == 1
    (path,) = (folder / "found").glob("rejected-*.input")
    assert path.read_text() == "(())" and path.with_suffix(".txt").is_file()
    assert done.stdout.startswith(f"{path.relative_to(folder)}: '(())'\n")
    assert done.stderr.startswith("seed: 1\n")
    assert done.stderr.endswith(" of 10 inputs failed; 1 distinct failure saved in found\n")
    flags = "-n 2 -k 2 --invalid --out-dir found"
    assert run("fuzz", "brackets.lark", *flags.split(), "--", *ACCEPTS, cwd=folder).returncode == 1


@pytest.mark.parametrize(
    "line",
    ["", "unknown", "sample", "sample missing.lark", "sample brackets.lark -n 3", "count brackets.lark -n x"],
)
def test_bad_usage_or_input_has_status_2(folder, line):
    done = run(*line.split(), cwd=folder)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr


@pytest.mark.parametrize(("interrupted", "status"), [(False, 0), (True, 130)])
def test_a_closed_pipe_has_status_0_and_ctrl_c_130(folder, interrupted, status):
    with subprocess.Popen(
        [*COMMAND, "sample", folder / "brackets.lark", "-k", str(10**12)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.read(1)
        if interrupted:
            os.kill(process.pid, signal.SIGINT)
            process.stdout.read()
        process.stdout.close()
        assert process.wait(60) == status


def test_the_script_is_installed_and_gives_its_version():
    script = Path(sys.executable).with_name("gramsample")
    done = subprocess.run([script, "--version"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, f"gramsample {gramsample.__version__}\n")
