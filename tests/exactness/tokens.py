import gramsample


def tokens_in(grammar, text):
    """The terminals that a text is read as; None if it does not parse."""
    try:
        tree = gramsample.parse(grammar, text)
    except gramsample.ParseError:
        return None
    pending, found = [tree], []
    while pending:
        node = pending.pop()
        found += [node.name] if node.name.isupper() and node.name not in ("SKIP", "WS") else []
        pending += node.children[::-1]
    return tuple(found)
