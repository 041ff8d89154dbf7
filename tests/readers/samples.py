"""One language in every format: nested, non-empty lists of `é`, `x` and numbers of one or two bits."""

LISTS = {
    "lark": """\
// Listes imbriquées
start: item
item: "(" item ("," item)* ")"
    | "é" | "x"
    | BIT~1..2
BIT: "0".."1"
""",
    "abnf": """\
; Listes imbriquées
item = "(" item *("," item) ")"
     / %xE9 / %s"x"
item =/ 1*2BIT
""",
    "antlr": """\
// Listes imbriquées
grammar lists;
top : item EOF ;
item : '(' item (',' item)* ')'
     | 'é' | 'x'
     | BIT BIT? ;
BIT : [01] ;
""",
    "gbnf": """\
# Listes imbriquées
root ::= "(" root ("," root)* ")" |
    [éx] | [0-1]{1,2}
""",
    "bnf": """\
# Listes imbriquées
<item> ::= ( <items> )
    | é | x | <bit> | <bit> <bit>
<items> ::= <item> | <item> , <items>
<bit> ::= 0 | 1
""",
    "llguidance": """\
%llguidance {}
# Listes imbriquées
start: an-item
an-item: "(" an-item ("," an-item)* ")"
    | /[éx]/ | BIT{1,2}
BIT: "0".."1"
""",
    "ebnf": """\
/* Listes imbriquées */
[1] item ::= '(' item (',' item)* ')'
           | #xE9 | [w-x] - 'w' | bit bit?  [VC: none]
[2] bit  ::= [#x30-#x31]
""",
    "iso": """\
(* Listes imbriquées *)
an item = "(", an item, {",", an item}, ")"
        | "é" | "x" | bit | 2 * bit ;
bit = ("0" | "1" | "2") - "2" ;
""",
    "ge": """\
# Listes imbriquées
<item> ::= (<items>) |
    é | x | <bit> | <bit><bit>
<items> ::= <item> | <item>,<items>
<bit> ::= GE_RANGE:2
""",
    "nltk": """\
# Listes imbriquées
Item -> '(' Items ')' | 'é' | "x" \\
    | Bit | Bit Bit
Items -> Item | Item ',' Items
Bit -> '0' | '1'
""",
    "json": """\
{
    "<start>": ["(<items>)", "é", "x", "<bit>", "<bit><bit>"],
    "<items>": ["<start>", "<start>,<items>"],
    "<bit>": ["0", "1"]
}
""",
    "python": """\
# Listes imbriquées
LISTS = {
    '<start>': ['(<items>)', 'é', 'x', '<bit>', '<bit><bit>'],
    '<items>': ['<start>', '<start>,<items>'],
    '<bit>': crange('0', '1'),
}
""",
    "regex": r"""([éx]|[01]{1,2}|\((?:[éx]|[01]{1,2})(?:,(?:[éx]|[01]{1,2}))*\))
""",
}
"""The regular expression has the flat lists only, so it agrees with the others up to size 4."""

CIRCUITS = {
    "c2d": "c un modèle\nnnf 5 4 3\nL 1\nL -2\nA 2 0 1\nL 3\nO 0 2 2 3\n",
    "d4": "c un modèle\no 1 0\nt 2 0\n1 2 1 -2 0\n1 2 3 0\n",
    "dnf": "c un modèle\np dnf 3 2\n1 -2 0\n3 0\n",
}
"""Each is (1 and not 2) or 3, which has 5 models."""

EXTENSIONS = {
    "llguidance": "lark",
    "iso": "ebnf",
    "ge": "pybnf",
    "antlr": "g4",
    "nltk": "cfg",
    "python": "py",
    "c2d": "nnf",
    "d4": "nnf",
}


def file_name(kind):
    return f"lists.{EXTENSIONS.get(kind, kind)}"


def format_of(kind):
    return {"python": "json", "iso": "ebnf"}.get(kind, kind)


def lists_of_size(longest):
    """The number of words of each size, from the language's recurrence."""
    item, items = [0] * (longest + 1), [0] * (longest + 1)
    for size in range(1, longest + 1):
        item[size] = {1: 4, 2: 4}.get(size) or items[size - 2]
        items[size] = item[size] + sum(item[first] * items[size - first - 1] for first in range(1, size))
    return item
