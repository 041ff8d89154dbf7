"""Hooks: the user's functions, which rewrite or reject a sample by the nodes of its tree.

They run in the order of the text, children before their parent. What they leave is parsed again, so a
hook cannot make a text that is outside the language.
"""

import os
import pickle
import sys
import traceback
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from gramsample.errors import HookError, OptionError, ParseError, Reject, abridged, listed, suggestion
from gramsample.formats.decoding import read_source
from gramsample.limits import Limits
from gramsample.text.model import Grammar
from gramsample.text.speller import Token
from gramsample.trees.tree import Tree, spans_of, text_in

REJECTED, OUTSIDE, MISSIZED = "rejected", "outside", "missized"
REMEDIES = {
    REJECTED: "make the hooks repair a text where they can, instead of rejecting it",
    OUTSIDE: "make the hooks return only texts that the grammar allows in that place",
    MISSIZED: "make the hooks keep the size of the text that they replace, or give a wider range of sizes",
}
"""For each cause of drawing a sample again."""


@dataclass
class Context:
    """What a hook knows besides its node.

    Attributes:
        state: A dictionary that is fresh for each sample, and that its hooks share.
        random: Follows the seed.
        path: The names of the node's ancestors, root first.
    """

    random: Random
    state: dict[Any, Any] = field(default_factory=dict)
    path: tuple[str, ...] = ()


Hook = Callable[[Tree[Any], Context], str | bytes | None]


@dataclass(frozen=True, eq=False)
class Hooks:
    functions: tuple[tuple[str, Hook], ...]
    path: Path | None = None
    """The file that defines them. Another process runs it again."""

    def __reduce__(self) -> tuple[Any, ...]:
        if self.path:
            return checked_hooks, (self.path,)
        for name, function in self.functions:
            try:
                pickle.dumps(function)
            except (pickle.PicklingError, AttributeError, TypeError):
                raise OptionError(
                    f"the hook for {name!r} cannot be sent to another process; "
                    "define it at the top level of a module"
                ) from None
        return Hooks, (self.functions,)


def checked_hooks(hooks: object) -> Hooks | None:
    path = Path(hooks).absolute() if isinstance(hooks, os.PathLike) else None
    table = _defined_in(hooks) if isinstance(hooks, os.PathLike) else hooks
    if table is None:
        return None
    subject = f"{hooks}: HOOKS" if path else "hooks"
    if not isinstance(table, Mapping):
        raise OptionError(f"{subject} must map rules and terminals to functions, as in {{'NAME': function}}")
    for name, function in table.items():
        if not isinstance(name, str) or not callable(function):
            raise OptionError(f"{subject}[{name!r}] is {function!r}; it must be a function(node, context)")
    return Hooks(tuple(table.items()), path) if table else None


def _defined_in(path: os.PathLike[str]) -> object:
    source = read_source(path, Limits())
    module = sys.modules["gramsample_hooks"] = types.ModuleType("gramsample_hooks")
    module.__file__ = source.name
    # As when Python runs the file, it may import its neighbours.
    sys.path.append(folder := str(Path(path).absolute().parent))
    try:
        exec(compile(source.text, source.name, "exec"), vars(module))
    except SyntaxError as error:
        raise HookError(f"{error.filename}:{error.lineno}: bad Python: {error.msg}") from error
    except Exception as error:
        raise HookError(
            f"{_place(error, source.name)}the file of hooks raised {_described(error)}"
        ) from error
    finally:
        sys.path.remove(folder)
    if "HOOKS" not in vars(module):
        raise OptionError(f"{source.name}: it defines no HOOKS; add HOOKS = {{'NAME': function}}")
    return module.HOOKS or {}


class Hooked(NamedTuple):
    text: str | None
    """None if the sample will not do."""
    size: int = 0
    cause: str = ""
    example: str = ""


class Rewriter:
    """Runs the hooks on the samples of one grammar. It is as safe across threads as they are."""

    def __init__(self, grammar: Grammar, hooks: Hooks) -> None:
        from gramsample.trees.parsing import parser_of

        self._hooks, self._parser = dict(hooks.functions), parser_of(grammar)
        self._counts_characters = grammar.unit == "char"
        whole = grammar.unpooled or grammar
        names = [*(production.rule for production in whole.productions), *whole.terminals]
        for name in self._hooks:
            if name not in names and name not in whole.unused:
                remedy = suggestion(name, names) or f"; it has {listed(list(dict.fromkeys(names)))}"
                raise OptionError(
                    f"{grammar.name}: there is a hook for {name!r}, which is not a rule or a terminal{remedy}"
                )

    def run(self, text: str, key: int, sizes: range | None = None) -> Hooked:
        """The result depends only on the text and the key."""
        try:
            tree = self._parser.tree(text)
        except ParseError:
            return Hooked(
                None, 0, OUTSIDE, f"{abridged(text)} does not parse, as the lexer splits it into other tokens"
            )
        new = self._rewritten(tree, Context(Random(key)))
        if isinstance(new, Hooked):
            return new
        try:
            tree = tree if new == text else self._parser.tree(new)
        except ParseError as error:
            cause = str(error).partition("\n")[0].removeprefix("<text>:")
            return Hooked(
                None, 0, OUTSIDE, f"the hooks made {abridged(new)}, which is not in the language ({cause})"
            )
        size = (
            len(new)
            if self._counts_characters
            else sum(1 for node, _ in spans_of(tree) if node.token and node.name)
        )
        if sizes is not None and size not in sizes:
            return Hooked(
                None,
                0,
                MISSIZED,
                f"the hooks made {abridged(new)}, whose size {size:,} is outside the requested sizes",
            )
        return Hooked(new, size)

    def _rewritten(self, root: Tree, context: Context) -> str | Hooked:
        """Builds the tree again, with every piece of ignored text as a leaf of its own."""
        path: list[str] = []
        built: list[list[Tree]] = [[]]
        pending = [(root, False)]
        while pending:
            node, is_ready = pending.pop()
            if node.token:
                node = Tree(node.label, token=Token(node.token.letter, node.token.text))
            elif is_ready:
                path.pop()
                node = Tree(node.label, built.pop())
            else:
                path.append(node.name)
                built.append([])
                pending += [(node, True), *((child, False) for child in node.children[::-1])]
                continue
            if node.name in self._hooks:
                context.path = tuple(path)
                try:
                    text = self._call(node, context, root)
                except Reject as rejection:
                    said = f" ({rejection})" if str(rejection) else ""
                    return Hooked(
                        None, 0, REJECTED, f"the hook for {node.name!r} rejected {abridged(node.text)}{said}"
                    )
                if text is not None and text != text_in(node):
                    node = Tree(node.label, token=Token(-1, text))
            built[-1].append(node)
        return text_in(built[0][0])

    def _call(self, node: Tree, context: Context, root: Tree) -> str | None:
        function = self._hooks[node.name]
        try:
            result: object = function(node, context)
        except Reject:
            raise
        except Exception as error:
            place = _place(error, getattr(getattr(function, "__code__", None), "co_filename", ""))
            raise HookError(
                f"{place}{_subject(function, node)} raised {_described(error)}, {_setting(node, root)}"
            ) from error
        text = node.label.coding.taken_in(result)
        if text is None and result is not None:
            raise HookError(
                f"{_subject(function, node)} returned {result!r}, {_setting(node, root)}; "
                f"return {node.label.coding.type_name}, or None to keep the text"
            )
        return text


def _subject(function: Hook, node: Tree) -> str:
    return f"the hook {getattr(function, '__name__', type(function).__name__)} for {node.name!r}"


def _setting(node: Tree, root: Tree) -> str:
    return f"on {abridged(node.text)} in the sample {abridged(root.text)}"


def _place(error: Exception, file: str) -> str:
    """The last line of the user's own file that the exception passed."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    return f"{file}:{frames[-1].lineno}: " if frames else ""


def _described(error: Exception) -> str:
    return f"{type(error).__name__}: {error}" if str(error) else type(error).__name__
