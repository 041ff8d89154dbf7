"""Gathers the files of one grammar: its imports, and the other half of a lexer and parser pair."""

import os
import re
from dataclasses import replace
from pathlib import Path, PurePosixPath

from gramsample.errors import GramsampleError, warn
from gramsample.formats.antlr.parser import parse
from gramsample.formats.antlr.syntax import Definition, File, Word, names_token
from gramsample.formats.decoding import read_source
from gramsample.formats.source import Options, Source


def gather(source: Source, options: Options) -> tuple[File, File]:
    """The file with the parser rules and the one with the lexer rules, imports included. They may be one."""
    given = _with_imports(parse(source, options.limits), options)
    if given.kind == "lexer":
        return _parser_for(given, options) or given, given
    if any(names_token(rule.name.text) for rule in given.rules):
        return given, given
    if vocabulary := given.options.get("tokenVocab"):
        name = _vocabulary_name(vocabulary)
        # The lexer that ANTLR makes from a combined grammar X is called XLexer.
        path = _find(vocabulary, name, options) or _find(vocabulary, name.removesuffix("Lexer"), options)
        if path:
            return given, _load(path, options)
        if given.kind == "parser":
            raise _missing(vocabulary, name)
    elif given.kind == "parser":
        path = _find(given.name, given.name.text.removesuffix("Parser") + "Lexer", options)
        if path:
            warn(
                f"{source.name} has no tokenVocab option, so its tokens are taken from {path.name}; "
                f"add 'options {{ tokenVocab = {path.stem}; }}' to confirm that"
            )
            return given, _load(path, options)
    return given, given


def _load(path: Path, options: Options) -> File:
    return _with_imports(parse(read_source(path, options.limits), options.limits), options)


def _vocabulary_name(option: Word) -> str:
    return PurePosixPath(option.text.strip("'")).name


def _find(mention: Word, name: str, options: Options) -> Path | None:
    """Looks beside the file that mentions the name, and in `imports`, as ANTLR's Maven plugin does."""
    folder = _folder(mention)
    paths = (each / f"{name}.g4" for each in (folder, folder / "imports", *options.include))
    return next((path for path in paths if os.path.isfile(path)), None)


def _missing(mention: Word, name: str) -> GramsampleError:
    return mention.error(
        f"there is no {name}.g4 in {_folder(mention).absolute()}; "
        "put it there, or name its folder with --include"
    )


def _folder(mention: Word) -> Path:
    return mention.source.path.parent if mention.source.path else Path()


def _parser_for(lexer: File, options: Options) -> File | None:
    """The grammar beside a lexer that takes its tokens from it; XParser is preferred for XLexer."""
    source = lexer.name.source
    if source.path is None:
        return None
    uses = re.compile(rf"\btokenVocab\s*=\s*'?{re.escape(lexer.name.text)}\b")
    usual = lexer.name.text.removesuffix("Lexer") + "Parser"
    for path in sorted(source.path.parent.glob("*.g4"), key=lambda path: (path.stem != usual, path.name)):
        try:
            other = read_source(path, options.limits)
        except GramsampleError:
            if path.stem == usual:
                raise
            continue
        if uses.search(other.text) and (file := parse(other, options.limits)).kind != "lexer":
            warn(f"{source.name} is a lexer grammar, so the parser rules are taken from {path.name}")
            return _with_imports(file, options)
    return None


def _with_imports(root: File, options: Options) -> File:
    """Imports are visited depth first, and the first rule of each name wins. Their options do not count."""
    rules = _rules_by_name(root)
    tokens, modes = list(root.tokens), list(root.modes)
    seen = {root.name.text}
    pending = root.imports[::-1]
    while pending:
        mention = pending.pop()
        if mention.text in seen:
            continue
        seen.add(mention.text)
        path = _find(mention, mention.text, options)
        if path is None:
            raise _missing(mention, mention.text)
        file = parse(read_source(path, options.limits), options.limits)
        for name, rule in _rules_by_name(file).items():
            rules.setdefault(name, rule)
        tokens += file.tokens
        modes += file.modes
        pending += reversed(file.imports)
    return replace(root, rules=list(rules.values()), tokens=tokens, modes=modes)


def _rules_by_name(file: File) -> dict[str, Definition]:
    rules: dict[str, Definition] = {}
    for rule in file.rules:
        name = rule.name
        if name.text == "EOF":
            raise name.error("the name EOF is reserved for the end of the input; give this rule another name")
        if name.text in rules:
            first = rules[name.text].name.place
            raise name.error(f"rule {name.text!r} is already defined at {first}; join the two with '|'")
        if file.kind == ("parser" if names_token(name.text) else "lexer"):
            kind, letter = ("lexer", "capital") if names_token(name.text) else ("parser", "lower-case")
            raise name.error(
                f"{name.text!r} begins with a {letter} letter, so it is a {kind} rule, which a {file.kind} "
                f"grammar cannot hold; rename it, or move it to the {kind} grammar"
            )
        rules[name.text] = rule
    return rules
