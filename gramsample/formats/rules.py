"""Questions about a grammar's rules that are the same in every format."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from gramsample.errors import OptionError, SourceError, listed, suggestion, warn
from gramsample.grammar.shortest import shortest_lengths
from gramsample.graphs import reachable
from gramsample.text.model import Grammar, Terminal, uses_of

Uses = Mapping[str, Collection[str]]
"""The names in each rule's bodies, with the rules in the order of the source."""

_CANDIDATES = 50  # Each costs a search of the whole grammar, and a start rule usually stands early.


def choose_start(
    source_name: str, uses: Uses, given: str | None, conventional: Iterable[str] = (), end: str | None = None
) -> str:
    """The user's start rule, else the format's, else a guess: the rule that leads to the most names.

    The guess prefers a rule that leads to `end`, the terminal for the end of the text.
    """
    if not uses:
        raise SourceError(f"{source_name}: it defines no rules")
    if given is not None:
        if given not in uses:
            raise unknown_start(source_name, given, list(uses))
        return given
    for name in conventional:
        if name in uses:
            return name
    candidates = sorted(_tops(uses), key=lambda name: end not in uses[name])[:_CANDIDATES]
    reached = {name: reachable(uses.get, [name]) for name in candidates}
    tops = sorted(reached, key=lambda name: (end not in reached[name], -len(reached[name])))
    if len(uses) > 1:
        others = f" (no rule uses {listed(tops[1:], 5)} either)" if tops[1:] else ""
        warn(f"{source_name}: starting from rule {tops[0]!r}; choose another with --start{others}")
    return tops[0]


def unknown_start(source_name: str, given: str, known: Sequence[str]) -> OptionError:
    remedy = suggestion(given, known) or f"; the rules are {listed(known)}"
    return OptionError(f"{source_name}: there is no rule {given!r} to start from{remedy}")


def _tops(uses: Uses) -> list[str]:
    """The first rule of each group of mutually recursive rules that nothing outside it uses."""
    names = list(uses)
    for _ in range(2):
        unseen, tops = dict(uses), []
        for name in names:
            if name in unseen:
                tops.append(name)
                for reached in reachable(unseen.get, [name]):
                    unseen.pop(reached, None)
        names = tops[::-1]
    return names


def without_unreachable(grammar: Grammar) -> Grammar:
    """Drops the rules that the start cannot reach, and records them. Terminals stay: a lexer knows them."""
    reached = reachable(uses_of(grammar.productions).get, [grammar.start])
    kept = tuple(production for production in grammar.productions if production.head in reached)
    used = {production.rule for production in kept}
    dropped = [production.rule for production in grammar.productions if production.rule not in used]
    return replace(grammar, productions=kept, unused=tuple(dict.fromkeys([*grammar.unused, *dropped])))


def check_start_finishes(grammar: Grammar) -> None:
    """Refuses a grammar whose start derives no word, naming the rules that lack a way out."""
    cfg = grammar.cfg(grammar.terminals)
    lengths = shortest_lengths(len(cfg.names), len(cfg.letters), cfg.rules)
    finishing = {name for name, length in zip(cfg.names, lengths, strict=True) if length is not None}
    if grammar.start in finishing:
        return
    stuck = [production for production in grammar.productions if production.head not in finishing]
    needs = {head: [name for name in body if name not in finishing] for head, body in uses_of(stuck).items()}
    # The tops of the reversed graph are the groups that depend on no other stuck rule.
    needed_by: dict[str, list[str]] = {name: [] for name in sorted(reachable(needs.get, [grammar.start]))}
    for name in needed_by:
        for needed in needs.get(name, ()):
            needed_by[needed].append(name)
    at_fault = reachable(needs.get, _tops(needed_by))
    rules = list(dict.fromkeys(production.rule for production in stuck if production.head in at_fault))
    rules = rules or sorted(at_fault)
    cause = "needs that rule again" if len(rules) == 1 else "needs one of those rules again"
    raise SourceError(
        f"{grammar.name}: the start rule {grammar.start!r} can never finish: "
        f"every alternative of {listed(rules)} {cause}; add one that does not"
    )


def texts_by_terminal(
    source_name: str,
    terminals: Mapping[str, Terminal],
    token: Mapping[str, tuple[str, ...]],
    rules: Sequence[str] = (),
) -> dict[str, tuple[str, ...]]:
    """The user's texts by terminal name. A terminal may also be given by its label."""
    names = {terminal.label: name for name, terminal in terminals.items()} | {
        name: name for name in terminals
    }
    for given in token:
        if given not in names:
            known = [*rules, *(terminal.label for terminal in terminals.values())]
            remedy = suggestion(given, known) or f"; it has {listed(known) or 'none'}"
            raise OptionError(
                f"{source_name}: token {given!r} is not a terminal or a rule that the grammar uses{remedy}"
            )
    return {names[given]: text for given, text in token.items()}
