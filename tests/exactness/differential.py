"""Random small Lark grammars, and what Lark's own parser makes of every short string.

Run `python -m tests.exactness.differential 10000` for a long comparison.
"""

import itertools
import random
import re
import sys
import warnings
from collections import Counter

import lark

import gramsample

ALPHABET, LONGEST, MOST_TOKENS = "ab ", 5, 3
LEXERS = [
    ("lalr", "contextual"),
    ("lalr", "basic"),
    ("earley", "basic"),
    ("earley", "dynamic"),
    ("earley", "dynamic_complete"),
]
PLAIN = [
    '"a"',
    '"b"',
    '"ab"',
    '"aa"',
    '"ba"',
    '"a b"',
    "/a+/",
    "/b+/",
    "/[ab]+/",
    "/[ab]/",
    "/ab?/",
    "/a|ab/",
]
PLAIN += ["/a*b/", "/a(ba)*/", "/b[ab]*?a/", "/b ?/", "/[a ]+/", "/ a/"]
LOOKING = [
    "/a(?!b)/",
    "/a(?=b)/",
    r"/ab?\b/",
    r"/\bb+/",
    "/(?<!a)b/",
    "/(?<=b)a+/",
    "/b$/",
    "/a+(?= )/",
    "/^a/",
]
IGNORED = [[], [], ['" "'], ['" "'], ["/ +/"], ["/ b?/"], ['" "', '"bb"'], ["/(?<=a) /"]]


def random_grammar(rng):
    patterns = rng.sample(PLAIN, rng.randint(1, 3)) + rng.sample(LOOKING, rng.choice((0, 0, 1, 2)))
    terminals, heads = "ABCDE"[: len(patterns)], ["start", "x", "y"][: rng.randint(1, 3)]
    lines = []
    for head in heads:
        bodies = {
            " ".join(rng.choices([*terminals, *terminals, *heads], k=rng.choice((0, 1, 1, 1, 2, 2, 2, 3))))
            for _ in range(rng.randint(1, 4))
        }
        lines.append(f"{head}{rng.choice(('', '', '.2', '.3'))}: {' | '.join(sorted(bodies, reverse=True))}")
    lines += [
        f"{name}{rng.choice(('', '', '', '.2'))}: {each}"
        for name, each in zip(terminals, patterns, strict=True)
    ]
    return "\n".join([*lines, *(f"%ignore {each}" for each in rng.choice(IGNORED))]) + "\n"


class Endless(Exception):
    pass


class Reductions(dict):
    """In place of the parser's callbacks. A table with resolved conflicts may reduce for ever."""

    left = 2000

    def __bool__(self):
        return True

    def __getitem__(self, rule):
        self.left -= 1
        if not self.left:
            raise Endless
        return len


def rule_words(parser):
    """The sequences of terminals that the rules derive, up to the longest that a short string can be."""
    words = {rule.origin.name: set() for rule in parser.rules}
    while True:
        before = sum(map(len, words.values()))
        for rule in parser.rules:
            made = {()}
            for symbol in rule.expansion:
                options = {(str(symbol.name),)} if symbol.is_term else words[symbol.name]
                made = {a + b for a in made for b in options if len(a) + len(b) <= MOST_TOKENS}
            words[rule.origin.name] |= made
        if before == sum(map(len, words.values())):
            return words["start"]


class Oracle:
    def __init__(self, parser):
        self.parser, self.lexer = parser, parser.options.lexer
        self._patterns = {str(each.name): re.compile(each.pattern.to_regexp()) for each in parser.terminals}
        self._derived = rule_words(parser)

    def accepts(self, text):
        if self.parser.options.parser == "lalr":
            return self._shifted(text) is not None
        try:
            self.parser.parse(text)
        except lark.UnexpectedInput:
            return False
        except RuntimeError:  # It has found the start rule twice, over ignorable text.
            return True
        return True

    def _shifted(self, text):
        run = self.parser.parse_interactive(text)
        run.parser_state.parse_conf.callbacks = Reductions()
        try:
            word = tuple(str(token.type) for token in run.exhaust_lexer())
            run.feed_eof()
        except (lark.UnexpectedInput, Endless):
            return None
        return word

    def words(self, text):
        """The short words that an accepted text is read as."""
        if self.parser.options.parser == "lalr":
            found = {self._shifted(text)}
        elif self.lexer == "basic":
            found = {tuple(str(token.type) for token in self.parser.lex(text))}
        else:
            found = self._cuts(text) & self._derived
        return {word for word in found if len(word) <= MOST_TOKENS}

    def _cuts(self, text):
        """Lark does not report every way in which a dynamic lexer cut a text, so the ways are found here."""
        reached = [{()}, *(set() for _ in text)]
        for begin in range(len(text)):
            for name, pattern in self._patterns.items():
                if reached[begin] and (match := pattern.match(text, begin)):
                    if name in self.parser.ignore_tokens:
                        reached[match.end()] |= reached[begin]
                    prefixes = range(1, len(match[0])) if self.lexer == "dynamic_complete" else ()
                    for each in filter(None, [match, *(pattern.match(match[0][:stop]) for stop in prefixes)]):
                        reached[begin + len(each[0])] |= {
                            (*word, name) for word in reached[begin] if len(word) < MOST_TOKENS
                        }
        return reached[-1]


def compare(number):
    """`same`, `refused`, or None if Lark or gramsample takes no such grammar. A wrong answer raises."""
    rng = random.Random(number)
    source, (algorithm, lexer) = random_grammar(rng), LEXERS[number % len(LEXERS)]
    unit = ("char", "token")[number // len(LEXERS) % 2]
    try:
        parser = lark.Lark(
            source, parser=algorithm, lexer=lexer, ambiguity="forest" if algorithm == "earley" else "auto"
        )
    except lark.GrammarError:
        return None
    if not (oracle := Oracle(parser))._derived:
        return None
    strings = [
        "".join(each) for size in range(LONGEST + 1) for each in itertools.product(ALPHABET, repeat=size)
    ]
    accepted = list(filter(oracle.accepts, strings))
    options = {"unit": unit, "alphabet": f"[{ALPHABET}]"}
    try:
        with warnings.catch_warnings(action="ignore"):
            # Half the grammars come as text, and half as the parser itself.
            if number // (2 * len(LEXERS)) % 2:
                grammar = gramsample.load(parser, **options)
            else:
                grammar = gramsample.loads(source, format="lark", parser=algorithm, lexer=lexer, **options)
            (_compare_strings if unit == "char" else _compare_words)(grammar, oracle, accepted)
    except gramsample.GramsampleError:
        return "refused"
    except AssertionError as error:
        raise AssertionError(f"case {number}: {algorithm}, {lexer}, {unit}\n{source}{error}") from None
    return "same"


def _check_counts(grammar, sizes, most):
    for size in range(most + 1):
        count = gramsample.count(grammar, size=size, seed=1)
        assert (count.value, count.guarantee) == (sizes[size], "exact"), (size, count, sizes)


def _compare_strings(grammar, oracle, accepted):
    listed = list(gramsample.words(grammar, max_size=LONGEST))
    assert sorted(listed) == sorted(accepted), (set(listed) - set(accepted), set(accepted) - set(listed))
    _check_counts(grammar, Counter(map(len, accepted)), LONGEST)


def _compare_words(grammar, oracle, accepted):
    """A word may need a longer text than those tried. Then its listed text is the proof that it has one."""
    listed = {size: list(gramsample.words(grammar, size=size)) for size in range(MOST_TOKENS + 1)}
    for size, texts in listed.items():
        for text in texts:
            assert oracle.accepts(text) and size in map(len, oracle.words(text)), (size, text)
    words = {word for text in itertools.chain(accepted, *listed.values()) for word in oracle.words(text)}
    _check_counts(grammar, Counter(map(len, words)), MOST_TOKENS)
    assert {size: len(texts) for size, texts in listed.items() if texts} == Counter(map(len, words)), (
        listed,
        words,
    )


def outcomes(cases, first=0):
    """Of so many grammars that Lark takes and that derive a short word."""
    return Counter(itertools.islice(filter(None, map(compare, itertools.count(first))), cases))


if __name__ == "__main__":
    print(dict(outcomes(*map(int, sys.argv[1:]))))
