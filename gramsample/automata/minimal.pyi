from collections.abc import Callable

_Automaton = tuple[tuple[tuple[tuple[int, int], ...], ...], tuple[bool, ...]]

def minimised(automaton: _Automaton) -> _Automaton: ...
def filtered(first: _Automaton, second: _Automaton, keep: bool, spend: Callable[[int], None]) -> _Automaton:
    """The words of the first, which has some, that the second has too; or without `keep`, that it lacks."""
