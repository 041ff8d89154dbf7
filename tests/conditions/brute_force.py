"""Random pairs of a grammar and a condition, against every tree in every spelling."""

import operator
import re
from functools import cache
from itertools import islice, product
from random import Random
from typing import NamedTuple

import gramsample

TERMINALS = {
    "A": ('"a"', ["a"]),
    "B": ('"b"', ["b"]),
    "PLUS": ('"+"', ["+"]),
    "NAME": ("/[xy]/", ["x", "y"]),
    "NUM": ("/[12]{1,2}/", ["1", "2", "11", "12", "21", "22"]),
}
TEXTS = [text for _, texts in TERMINALS.values() for text in texts]
TERMINAL_OF = {text: name for name, (_, texts) in TERMINALS.items() for text in texts}
RULES = ["start", "p", "q"]
SIGNS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
PATTERNS = [
    r"[^a]*",
    r".*b.?",
    r"(a|x|1).*",
    r"[12]+",
    r"(..)*",
    r".*a.a.*",
    r"(?!.*\+).*",
    r".?",
    r"1.*|[ab ]*",
]
MOST = 4
MOST_TREES = 150


class Node(NamedTuple):
    name: str
    first: int
    stop: int
    """Of its tokens."""
    above: tuple[str, ...]


class Parsed(NamedTuple):
    nodes: list[Node]
    tokens: tuple[str, ...]
    gaps: tuple[str, ...]

    @property
    def text(self):
        return "".join(gap + token for gap, token in zip(self.gaps, (*self.tokens, ""), strict=True))

    def texts(self, name):
        for node in self.nodes:
            if node.name == name:
                inner = (
                    self.gaps[at] * (at > node.first) + self.tokens[at] for at in range(node.first, node.stop)
                )
                yield "".join(inner)


class TooMany(Exception):
    """Trees of one size, perhaps endlessly many."""


@cache
def splits(parts, total):
    return [each for each in product(range(total + 1), repeat=parts) if sum(each) == total]


def trees_of(rules):
    """Of up to `MOST` tokens, as nested tuples."""
    found = {
        (name, size): [(name,)] * (name in TERMINALS and size == 1)
        for name in (*rules, *TERMINALS)
        for size in range(MOST + 1)
    }
    for size in range(MOST + 1):
        for _ in range(12):
            before = [len(found[name, size]) for name in rules]
            for name, bodies in rules.items():
                trees = (
                    (name, *parts)
                    for body in bodies
                    for sizes in splits(len(body), size)
                    for parts in product(*(found[each] for each in zip(body, sizes, strict=True)))
                )
                found[name, size] = list(islice(trees, MOST_TREES))
                if len(found[name, size]) == MOST_TREES:
                    raise TooMany
            if before == [len(found[name, size]) for name in rules]:
                break
        else:
            raise TooMany
    return [tree for size in range(MOST + 1) for tree in found["start", size]]


def nodes_of(tree, first=0, above=()):
    (name, *parts), nodes, stop = tree, [], first + (tree[0] in TERMINALS)
    for part in parts:
        nodes += (own := nodes_of(part, stop, (*above, name)))
        stop = own[0].stop
    return [Node(name, first, stop, above), *nodes]


def random_rules(rng):
    while True:
        symbols = [*RULES, *rng.sample([*TERMINALS], 3)]
        rules = {
            name: sorted(
                {
                    tuple(rng.choices(symbols, k=rng.choice([0, 1, 1, 2, 2, 3, 4])))
                    for _ in range(rng.randint(2, 4))
                }
            )
            for name in RULES
        }
        try:
            trees = list(map(nodes_of, trees_of(rules)))
        except TooMany:
            continue
        if len(trees) > 5 and {node.name for nodes in trees for node in nodes} == {*symbols}:
            return rules, symbols, trees


def random_atom(rng, symbols, unit):
    """Its text, and its meaning."""
    name, sign, number = rng.choice(symbols), rng.choice([*SIGNS]), rng.randint(0, 3)
    compare, spelled = SIGNS[sign], rng.choice(symbols if unit == "char" else symbols[len(RULES) :])
    own = [text for terminal in symbols[len(RULES) :] for text in TERMINALS[terminal][1][:3]]

    def count(parsed):
        return sum(node.name == name for node in parsed.nodes)

    def piece():
        """As it is written, and as a pattern over `joined`."""
        tokens = rng.choices(own, k=rng.randint(1, 2))
        if unit == "char":
            return repr(text := rng.choice(["", "", " "]).join(tokens)), re.escape(text)
        return repr(" ".join(tokens)), "".join(f"<{re.escape(each)}>" for each in tokens)

    def joined(parsed):
        return parsed.text if unit == "char" else "".join(f"<{each}>" for each in parsed.tokens)

    match rng.choice(
        [
            "count",
            "range",
            "modulo",
            "depth",
            "inside",
            "outside",
            "contains",
            "fits",
            "len",
            "int",
            "each",
            "whole",
        ]
    ):
        case "count":
            return f"count({name}) {sign} {number}", lambda parsed: compare(count(parsed), number)
        case "range":
            return f"{number} <= count({name}) < {number + 2}", lambda parsed: 0 <= count(parsed) - number < 2
        case "modulo":
            modulus = rng.randint(2, 3)
            return f"count({name}) % {modulus} {sign} 1", lambda parsed: compare(count(parsed) % modulus, 1)
        case "depth":
            return f"{number} {sign} depth({name})", lambda parsed: compare(
                number, max((*node.above, node.name).count(name) for node in parsed.nodes)
            )
        case "inside" | "outside" as kind:
            above = rng.sample(RULES, rng.randint(1, 2))
            return f"{kind}({name}, {', '.join(above)})", lambda parsed: all(
                bool({*above} & {*node.above}) == (kind == "inside")
                for node in parsed.nodes
                if node.name == name
            )
        case "contains":
            text, pattern = piece()
            return f"contains({text})", lambda parsed: bool(re.search(pattern, joined(parsed)))
        case "fits":
            texts, patterns = zip(
                *(rng.choice([piece(), ("...", ".*")]) for _ in range(rng.randint(1, 4))), strict=True
            )
            return f"fits({', '.join(texts)})", lambda parsed: bool(
                re.fullmatch("".join(patterns), joined(parsed))
            )
        case "len":
            return f"len({spelled}) {sign} {number}", lambda parsed: all(
                compare(len(text), number) for text in parsed.texts(spelled)
            )
        case "int":
            base, bound = rng.choice([10, 10, 16]), rng.choice([1, 2, 11, 12, 18, 21, 120])
            return f"int({spelled}, {base}) {sign} {bound}", lambda parsed: all(
                (value := _number(text, base)) is not None and compare(value, bound)
                for text in parsed.texts(spelled)
            )
        case "whole" if unit == "char":
            pattern = rng.choice(PATTERNS)
            return f'matches(r"{pattern}")', lambda parsed: bool(re.fullmatch(pattern, parsed.text))
    pattern = rng.choice(PATTERNS)
    return f'matches(r"{pattern}", {spelled})', lambda parsed: all(
        re.fullmatch(pattern, text) for text in parsed.texts(spelled)
    )


def _number(text, base):
    try:
        return int(text, base)
    except ValueError:
        return None


def random_condition(rng, symbols, unit, depth=2):
    kind = rng.choice(["atom", "atom", "and", "or", "not"]) if depth else "atom"
    if kind == "atom":
        return random_atom(rng, symbols, unit)
    (text, one), (other_text, other) = (random_condition(rng, symbols, unit, depth - 1) for _ in range(2))
    if kind == "not":
        return f"not ({text})", lambda parsed: not one(parsed)
    combine = all if kind == "and" else any
    return f"({text}) {kind} ({other_text})", lambda parsed: combine(each(parsed) for each in (one, other))


@cache
def gap_choices(places, spare):
    return [tuple(" " * length for length in each[1:]) for each in splits(places + 1, spare)]


def spellings(trees, unit, has_gaps):
    for nodes in trees:
        terminals = [node.name for node in nodes if node.name in TERMINALS]
        for tokens in product(*(TERMINALS[name][1] for name in terminals)):
            if unit == "token":
                yield Parsed(nodes, tokens, ("", *[" "] * (len(tokens) - 1), "")[: len(tokens) + 1])
            elif (spare := MOST - sum(map(len, tokens))) >= 0:
                yield from (
                    Parsed(nodes, tokens, gaps) for gaps in gap_choices(len(tokens) + 1, spare * has_gaps)
                )


def as_parsed(tree):
    """From one of gramsample's trees."""
    tokens, gaps = [], [""]

    def nested(node):
        if node.ignored:
            gaps[-1] += node.text
            return None
        if node.name in TERMINALS:
            tokens.append(node.text)
            gaps.append("")
        return (node.name, *filter(None, map(nested, node.children)))

    return Parsed(nodes_of(nested(tree)), tuple(tokens), tuple(gaps))


class Pair:
    def __init__(self, seed):
        rng = self._rng = Random(seed)
        rules, symbols, trees = random_rules(rng)
        self.unit = unit = ["token", "char"][seed % 2]
        # With tokens that may touch, a text in characters may be several rows of tokens.
        has_gaps = unit == "token" or rng.random() < 0.5
        self.source = "\n".join(
            [f"{name}: {' | '.join(map(' '.join, bodies))}" for name, bodies in rules.items()]
            + [f"{name}: {TERMINALS[name][0]}" for name in symbols[len(RULES) :]]
            + ['%ignore " "'] * has_gaps
        )
        self.where, self.holds = random_condition(rng, symbols, unit)
        lexer = "basic" if unit == "token" else "dynamic_complete"
        self.grammar = gramsample.loads(self.source, format="lark", unit=unit, lexer=lexer, where=self.where)
        everything = list(spellings(trees, unit, has_gaps))
        self.texts = {parsed.text for parsed in everything if self.holds(parsed)}
        self.others = sorted({parsed.text for parsed in everything} - self.texts)
        self.words = set(map(self.word, self.texts))
        self.is_ambiguous = len({(each.tokens, each.gaps) for each in everything}) < len(everything)

    def word(self, text):
        return text if self.unit == "char" else tuple(map(TERMINAL_OF.get, self.cut(text)))

    def cut(self, text):
        return re.findall(r"[12]{1,2}|\S", text)

    def meets(self, text):
        return (text if self.unit == "char" else " ".join(self.cut(text))) in self.texts

    def check(self):
        for size in range(MOST + 1):
            count = gramsample.count(self.grammar, size=size)
            assert (count.value, count.guarantee) == (sum(len(word) == size for word in self.words), "exact")
        listed = list(gramsample.words(self.grammar, max_size=MOST))
        assert sorted(map(self.word, listed)) == sorted(self.words)
        assert all(map(self.meets, listed))
        for text in self._rng.sample(sorted(self.texts), min(len(self.texts), 15)):
            assert self.holds(as_parsed(gramsample.parse(self.grammar, text)))
        for text in self._rng.sample(self.others, min(len(self.others), 15)):
            try:
                gramsample.parse(self.grammar, text)
            except gramsample.ParseError as error:
                assert "breaks the condition" in str(error)
            else:
                raise AssertionError(f"{text!r} parses")
        if self.words:
            self._check_samples()

    def _check_samples(self):
        examples = [text for text in (*self.others[-2:], *sorted(self.texts)[-2:]) if text]
        ways = [{"distribution": name} for name in ("uniform", "natural", "cover")]
        for options in ways + [{"like": examples}] * bool(examples):
            texts = gramsample.Sampler(self.grammar, max_size=MOST, seed=1, **options).sample(30)
            assert all(map(self.meets, texts)), options
        mutator = gramsample.Mutator(self.grammar, max_size=MOST, seed=1)
        assert all(self.meets(mutator.mutate(text)) for text in texts[:10] + self.others[:3])


def tally(first, count):
    pairs = dict.fromkeys(("right", "wrong", "ambiguous", "with some words left out and some kept"), 0)
    for seed in range(first, first + count):
        pair = Pair(seed)
        try:
            pair.check()
            pairs["right"] += 1
        except Exception as error:
            pairs["wrong"] += 1
            print(f"seed {seed}, {pair.unit}: {error!r}\n{pair.source}\n{pair.where}\n", flush=True)
        pairs["ambiguous"] += pair.is_ambiguous
        pairs["with some words left out and some kept"] += bool(pair.texts and pair.others)
    return pairs
