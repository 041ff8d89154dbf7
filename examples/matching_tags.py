"""Random XML whose tags match, and whose attributes are not repeated. Python's own parser checks it.

The hooks work from the command line too: give this file to --hooks.
"""

from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import gramsample


def opened(node, context):
    context.state.setdefault("open", []).append(node.text)


def closed(node, context):
    return context.state["open"].pop()


def element(node, context):
    names = [child.children[0].text for child in node.children if child.name == "attribute"]
    if len(set(names)) < len(names):
        raise gramsample.Reject("an attribute is repeated")
    if any(one.name == other.name == "attribute" for one, other in pairwise(node.children)):
        raise gramsample.Reject("no space parts two attributes")


HOOKS = {"open_name": opened, "close_name": closed, "element": element}


def documents(count, seed=1):
    grammar = gramsample.load(Path(__file__).with_name("xml.lark"))
    sampler = gramsample.Sampler(
        grammar, min_size=20, max_size=60, distribution="natural", hooks=HOOKS, seed=seed
    )
    return sampler.sample(count)


def main():
    samples = documents(1000)
    print(*samples[:3], sep="\n")
    for document in samples:
        ElementTree.fromstring(document)
    print(f"ElementTree parsed all {len(samples):,} documents")


if __name__ == "__main__":
    main()
