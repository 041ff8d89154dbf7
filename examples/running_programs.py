"""Random Python programs that run: hooks see to it that names are defined before use, and loops are short.

The hooks work from the command line too: give this file to --hooks.
"""

from pathlib import Path

import gramsample

NAMES = {
    "number": ["x", "y", "total", "count", "best", "low", "high"],
    "list": ["items", "values", "scores", "sizes", "steps"],
    "function": ["solve", "merge", "update", "measure", "divide"],
}
BUILTINS = {each.__name__: each for each in (sum, min, max, len, sorted, range)}


def scopes(context):
    """For each open block, its names and what they hold."""
    return context.state.setdefault("scopes", [{}])


def known(context, kind):
    return [name for scope in scopes(context) for name in scope if scope[name] == kind]


def one_of(context, names):
    if not names:
        raise gramsample.Reject
    return context.random.choice(names)


def new(kind):
    return lambda node, context: one_of(
        context, [name for name in NAMES[kind] if name not in known(context, kind)]
    )


def define(kind, place):
    """The name holds only after its whole statement, so `x = x + 1` needs an earlier x."""
    return lambda node, context: scopes(context)[-1].update({node.find_all(place)[0].text: kind})


def bind(node, context):
    """A parameter or a loop's variable holds in the block that follows."""
    if context.path.count("loop") > 3:
        raise gramsample.Reject("loops nest too deeply")
    bound = context.state.setdefault("bound", {})
    name = one_of(context, [name for name in NAMES["number"] if name not in bound])
    bound[name] = "number"
    return name


def close_block(node, context):
    scopes(context).pop()


HOOKS = {
    "new_list": new("list"),
    "new_function": new("function"),
    "parameter": bind,
    "loop_variable": bind,
    "assignment": define("number", "target"),
    "list_assignment": define("list", "new_list"),
    "function": define("function", "new_function"),
    "variable": lambda node, context: one_of(context, known(context, "number") or ["1", "2", "3"]),
    "known_list": lambda node, context: one_of(context, known(context, "list")),
    "_INDENT": lambda node, context: scopes(context).append(context.state.pop("bound", {})),
    "_DEDENT": close_block,
    "known_function": lambda node, context: one_of(context, known(context, "function")),
}


def programs(count, size=100, seed=1):
    grammar = gramsample.load(Path(__file__).with_name("programs.lark"), indent=True)
    sampler = gramsample.Sampler(grammar, size=size, distribution="natural", hooks=HOOKS, seed=seed)
    return sampler.sample(count)


def run(program):
    """What it prints. It has no way to files, processes or the network."""
    printed = []
    exec(program, {"__builtins__": {**BUILTINS, "print": printed.append}})
    return printed


def main():
    samples = programs(1000)
    print(*samples[:2], sep="\n")
    for program in samples:
        run(program)
    print(f"all {len(samples):,} programs ran")


if __name__ == "__main__":
    main()
