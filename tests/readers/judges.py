"""Other people's parsers, as judges of texts."""

import logging
from functools import cache

import llguidance

from gramsample import parse


class _Bytes:
    """A model's vocabulary in which each byte is a token."""

    tokens = (*(bytes([byte]) for byte in range(256)), b"<end>")
    eos_token_id, bos_token_id, special_token_ids = 256, None, (256,)

    def __call__(self, text):
        return list(text if isinstance(text, bytes) else text.encode())


@cache
def _vocabulary():
    return llguidance.LLTokenizer(llguidance.TokenizerWrapper(_Bytes()))


def llguidance_judge(grammar):
    matcher = llguidance.LLMatcher(
        _vocabulary(), llguidance.LLMatcher.grammar_from_lark(grammar), log_level=0
    )
    assert not matcher.is_error(), matcher.get_error()

    def accepts(text):
        copy = matcher.deep_copy()
        return copy.consume_tokens(list(text.encode())) and copy.is_accepting()

    return accepts


def read_by_rdflib(grammar, text):
    """It asks more than the grammar does: declared prefixes, and no space before a language or a type."""
    import rdflib

    logging.getLogger("rdflib").setLevel(logging.CRITICAL)
    tree = parse(grammar, text)
    prefixes = {
        node.text.partition(":")[0] for name in ("PNAME_NS", "PNAME_LN") for node in tree.find_all(name)
    }
    for literal in tree.find_all("RDFLiteral"):
        text = text.replace(literal.text, "".join(each.text for each in literal.children if not each.ignored))
    declared = "".join(f"@prefix {prefix}: <http://example.org/> .\n" for prefix in sorted(prefixes))
    return rdflib.Graph().parse(data=f"{declared}{text}\n", format="turtle", publicID="http://example.org/")
