"""What comes with a grammar that is copied from a document: fences, page breaks, titles and captions.

They are overwritten with spaces, so that all else keeps its line and column.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from gramsample.errors import abridged, line_and_column, listed, warn
from gramsample.formats.source import Source

QUOTED = r""""[^"\n]*+"|(?<!\w)'[^'\n]*+'"""

_FENCE = re.compile(
    r"^[ \t]*+(?P<fence>`{3,}+|~{3,}+)[ \t{.]*+(?P<language>\w*+)[^`\n]*+\n"
    r"(?P<code>.*?)(?:^[ \t]*+(?P=fence)[`~]*+[ \t]*+$|\Z)",
    re.MULTILINE | re.DOTALL,
)
_MARKDOWN = (".md", ".markdown", ".mdx")
# The foot and the head of a page in an RFC or an Internet-Draft, and the marks around its code.
_SPACE = r"[^\S\n]"
_PAGE_BREAK = re.compile(
    rf"""^[^\n=;"]*\[Page{_SPACE}\d+\]{_SPACE}*+$"""
    rf"|^{_SPACE}*+(?:RFC{_SPACE}\d+|(?i:Internet[- ]Draft))(?:{_SPACE}{{2}}|\t).*\d{{4}}{_SPACE}*+$"
    rf"|^{_SPACE}*+<CODE{_SPACE}(?:BEGINS|ENDS)>.*",
    re.MULTILINE,
)
_CAPTION = re.compile(r"(?:Fig(?:ure|\.)|Table|Listing|Grammar|Example)\s+[A-Z]?[\d.-]*\d[.:]?(?:\s[^|=]*)?")
_UNDERLINE = re.compile(r"([-=*_~])\1{2,}")
_SENTENCE = re.compile(r"[^\W_](?=.*[a-z])(?:[^|=/\"'\[\]{}<>%*]|(?<=\w)')*")
_TITLE = re.compile(r"(?!<)(?:(?!->)[^|=→])*")
_WANTS_MORE = (*"|=,/([{:→", "->")


def blank(text: str) -> str:
    return re.sub(r"[^\n]", " ", text) if "\n" in text else " " * len(text)


def blanked(text: str, spans: Iterable[tuple[int, int]]) -> str:
    """The spans are in order."""
    pieces: list[str] = []
    done = 0
    for begin, end in spans:
        pieces += text[done:begin], blank(text[begin:end])
        done = end
    return "".join([*pieces, text[done:]])


def without_comments(text: str, comment: str, quoted: str = QUOTED) -> str:
    found = re.finditer(f"(?P<comment>{comment})|{quoted}", text, re.MULTILINE)
    return blanked(text, (match.span() for match in found if match["comment"]))


def without_page_breaks(text: str) -> str:
    return _PAGE_BREAK.sub(lambda match: blank(match[0]), text)


def unfenced(source: Source, rank: Callable[[str, str], int]) -> Source:
    """Of Markdown, the code of the fences that rank highest by their language and their code."""
    text = source.text
    if not (("```" in text or "~~~" in text) and (first := _FENCE.search(text))):
        return source
    if source.extension not in _MARKDOWN and _ends_inside_a_grammar(text[: first.start()]):
        return source
    ranked = [(rank(each["language"].lower(), each["code"]), each) for each in _FENCE.finditer(text)]
    best = max(number for number, _ in ranked)
    fences = [fence for number, fence in ranked if number == best]
    language = fences[0]["language"].lower()
    kept = [fence.span("code") for fence in fences if fence["language"].lower() == language]
    edges = [0, *(edge for span in kept for edge in span), len(text)]
    return replace(source, text=blanked(text, zip(edges[::2], edges[1::2], strict=True)), language=language)


def _ends_inside_a_grammar(text: str) -> bool:
    """Whether a comment or a string is still open, so that a fence there is part of it."""
    in_comment = any(text.rfind(opening) > text.rfind(end) for opening, end in (("/*", "*/"), ("(*", "*)")))
    return in_comment or any(re.sub(r"\\.", "", text).count(quote) % 2 for quote in ('"', "'''"))


def without_prose(
    source: Source, head: str, comment: str, *, paragraphs: bool = True, quietly: bool = False
) -> Source:
    """Leaves out page breaks, a title and captions; with `paragraphs`, also sentences among the rules.

    `head` matches a rule's `name` and its defining sign. A doubtful line gets a warning.
    """
    text = without_page_breaks(source.text)
    code = without_comments(text, comment)
    heads = {each.start(): each["name"] for each in re.finditer(rf"^[ \t]*+{head}", code, re.MULTILINE)}
    prose = list(_prose(code, heads, paragraphs)) if heads else []
    if doubted := [line for line, is_sure in prose if not (is_sure or quietly)]:
        numbers = [str(line_and_column(text, line.start())[0]) for line in doubted[:9]]
        others = f", and so are lines {listed(numbers[1:], 7, str)}" if numbers[1:] else ""
        warn(
            f"{source.name}:{numbers[0]}: {abridged(doubted[0][0].strip(), 40)} is left out as prose"
            f"{others}; if it is part of a rule, join it to that rule's line"
        )
    return replace(source, text=blanked(text, (line.span() for line, _ in prose)))


def _prose(code: str, heads: dict[int, str], paragraphs: bool) -> Iterator[tuple[re.Match[str], bool]]:
    """Each line of prose, and whether it is sure to be no part of a rule."""
    names, first = set(heads.values()), min(heads)
    last, end, margin = "", 0, 0
    for line in re.finditer(r"^([^\S\n]*+)(\S.*)", code, re.MULTILINE):
        content = line[2].rstrip()
        if line.start() in heads:
            last, end, margin = content, line.end(), len(line[1])
            continue
        words = re.findall(r"<[^<>]*>|[\w-]+", content)
        mentions = sum(word in names for word in words)
        is_apart = code.count("\n", end, line.start()) > 1 and not last.endswith(_WANTS_MORE)
        if _CAPTION.fullmatch(content) or (_UNDERLINE.fullmatch(content) and (is_apart or not last)):
            yield line, True
        elif line.start() < first and _TITLE.fullmatch(content):
            yield line, not mentions and not re.search(QUOTED, content)
        elif (
            paragraphs
            and is_apart
            and len(line[1]) <= margin
            and _SENTENCE.fullmatch(content)
            and 2 * mentions < len(words)
        ):
            yield line, False
        else:
            last, end = content, line.end()
