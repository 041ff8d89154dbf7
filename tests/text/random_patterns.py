"""Small random regular expressions, and all short texts to try them on."""

from itertools import product

_ATOMS = ["a", "b", "a", "b", "a", "b", "[ab]", ".", "[^a]", r"\n", "", r"\w", "(?i:A)"]
_ANCHORS = [r"\b", r"\B", "^", "$", r"\Z", "(?m:$)", "(?m:^)"]
_COUNTS = ["*", "+", "?", "{2}", "{1,2}", "{0,2}", "{2,}"]


def random_pattern(rng, depth):
    """A look-behind in it may not be of the fixed width that `re` demands."""
    kind = rng.random()
    if depth == 0 or kind < 0.15:
        return rng.choice(_ANCHORS if rng.random() < 0.2 else _ATOMS)
    first, second = random_pattern(rng, depth - 1), random_pattern(rng, depth - 1)
    if kind < 0.45:
        return first + second
    if kind < 0.6:
        return f"(?:{first}|{second})"
    if kind < 0.87:
        return f"(?:{first}){rng.choice(_COUNTS)}{rng.choice(['', '', '?', '?', '+'])}"
    return f"({rng.choice(['?=', '?!', '?<=', '?<!', '?>'])}{first})"


def texts(alphabet, most):
    return ["".join(chars) for size in range(most + 1) for chars in product(alphabet, repeat=size)]
