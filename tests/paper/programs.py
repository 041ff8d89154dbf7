"""Small programs, and their supports by brute force."""

from gramsample.grammar.cfg import Cfg, Letter, Rule
from gramsample.grammar.normal import normal_form
from gramsample.limits import Limits
from gramsample.paper.nodes import INPUT, PLUS, Budget, NodeBuilder, nodes_of

BRACKETS = "S:SS S:(S) S:()"
EQUAL_LETTERS = "S:aSbS S:bSaS S:"
TWO_SPACED_AS = "S:UaLLLLaU U:aU U:bU U: L:a L:b"
ARITHMETIC = "S:S+S S:S*S S:(S) S:x"


def budget():
    return Budget(Limits())


def builder():
    return NodeBuilder(budget(), "a test")


def letters_of(grammar):
    return sorted({char for char in grammar if not char.isupper()} - set(": "))


def program_from(grammar, members=1, **limits):
    """Capitals are nonterminals, and S is the start."""
    letters = letters_of(grammar)
    names = [*letters, *sorted(set(filter(str.isupper, grammar)))]
    rules = [Rule(names.index(rule[0]), tuple(map(names.index, rule[2:]))) for rule in grammar.split()]
    cfg = Cfg((Letter(members),) * len(letters), tuple(names), tuple(rules), names.index("S"))
    return normal_form(cfg, Limits(**limits)).program


def support(root):
    """Also checks that the program is homogeneous and multilinear, with no sum below a sum."""
    found = {}
    for node in nodes_of(root):
        parts = [found[child] for child in node.children]
        if node.operation is INPUT:
            found[node] = {frozenset([node.label])}
        elif node.operation is PLUS:
            assert all(child.operation is not PLUS for child in node.children)
            found[node] = set().union(*parts)
        else:
            found[node] = {a | b for a in parts[0] for b in parts[1]}
        assert {len(monomial) for monomial in found[node]} == {node.degree}
    return found[root]


def depth(root):
    found = {}
    for node in nodes_of(root):
        found[node] = max((found[child] + 1 for child in node.children), default=0)
    return found[root]


def figure_one():
    """The paper's running example: its nodes q0 to q10, and x1 to x9."""
    build = builder()
    x = {i: build.input(i) for i in range(1, 10)}
    q = {7: build.plus([x[1], x[2]]), 8: build.plus([x[3], x[4]])}
    q[4], q[5] = build.times(q[7], x[3]), build.times(q[8], x[5])
    q[9], q[10] = build.times(x[6], x[7]), build.times(x[8], x[9])
    q[3], q[6] = build.plus([q[4], q[5]]), build.plus([q[9], q[10]])
    q[1], q[2] = build.times(q[3], q[6]), build.times(q[5], q[10])
    q[0] = build.plus([q[1], q[2]])
    return q


def random_program(rng, degree):
    """Deep, since most products split off a place or two, and with few enough monomials to list."""
    build, made = builder(), {}

    def over(begin, end):
        if (begin, end) not in made or rng.random() < 0.05:
            if end - begin == 1:
                terms = [build.input((begin, int(rng.random() < 0.15))) for _ in range(2)]
            else:
                near = [begin + 1, end - 1, min(begin + 2, end - 1), rng.randrange(begin + 1, end)]
                cuts = rng.choices(near, [8, 3, 3, 1], k=rng.randint(1, 2))
                terms = [build.times(over(begin, cut), over(cut, end)) for cut in cuts]
            made[begin, end] = build.plus(terms)
        return made[begin, end]

    return over(0, degree)
