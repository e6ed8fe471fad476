"""Decides whether a processor's output is right. An output is a file or a folder of files."""

import html
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path

from bench.session import Failure

XSLT_1_ID = r"id[mp]?[0-9]+"
# Lathe's, and Saxon's for a document node (d227), another node (d1e23) and an attribute or namespace (d1e23a1049).
XSLT_3_ID = r"id[0-9]+|(?<![A-Za-z0-9])d[0-9]+(?:[etcp][0-9]+(?:[an][0-9]+)?)?"
PRODUCT = r"\b(?:Lathe|SAXON)\b(?:[ /](?:HE )?[0-9]+(?:\.[0-9]+)+)?"
ATTRIBUTE = r"""([^\s=<>"']+)\s*=\s*("[^"]*"|'[^']*')"""
START_TAG = r"""<([\w:.-]+)((?:[^>"']|"[^"]*"|'[^']*')*)>"""


def emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return folder


def standard_output(folder: Path) -> Path:
    """Where a command that writes its files to `folder` has its standard output."""
    return folder.with_name(folder.name + ".stdout")


def files_of(folder: Path) -> dict[str, bytes]:
    """What a command wrote, less empty files. The folder's own path, which differs by processor, is replaced."""
    paths = {str(path.relative_to(folder)): path for path in sorted(folder.rglob("*"))}
    paths["standard output"] = standard_output(folder)
    files = {name: path.read_bytes() for name, path in paths.items() if path.is_file()}
    return {name: data.replace(bytes(folder), b"{out}") for name, data in files.items() if data}


def renumbered(text: str, pattern: str) -> str:
    """Numbers the values of generate-id() in order of appearance."""
    numbers: dict[str, int] = {}
    return re.sub(pattern, lambda found: f"id{numbers.setdefault(found[0], len(numbers))}", text)


def exact(data: bytes) -> str:
    return data.decode("latin-1")


def decoded(data: bytes) -> str:
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def check_equal(output: Path, reference: Path, form: Callable[[Path], str], may_be_empty: bool = False) -> None:
    got, expected = form(output), form(reference)
    if not expected and not may_be_empty:
        raise Failure(f"the reference output {reference} is empty")
    if got != expected:
        at = max(0, len(os.path.commonprefix([got, expected])) - 20)
        raise Failure(f"{output} has {got[at:at + 60]!r} where {reference} has {expected[at:at + 60]!r}")


def joined(folder: Path, form: Callable[[bytes], str]) -> str:
    return "".join(f"\n[{name}]\n{form(data)}" for name, data in files_of(folder).items())


def check_same_bytes(output: Path, reference: Path) -> None:
    check_equal(output, reference, lambda file: renumbered(exact(file.read_bytes()), XSLT_1_ID))


def check_same_files(output: Path, reference: Path, may_be_empty: bool = False) -> None:
    check_equal(output, reference, lambda folder: renumbered(joined(folder, exact), XSLT_1_ID), may_be_empty)


def markup(data: bytes, ignored: list[str]) -> str:
    """Tags, attributes and words, less what is left to a serializer: the prolog, escapes, the order of attributes and
    of namespace declarations, and the amount of white space, or next to a tag its presence. The processor's
    name and version are left out too."""
    def tag(found: re.Match[str]) -> str:
        attributes = sorted(f' {name}="{value[1:-1]}"' for name, value in re.findall(ATTRIBUTE, found[2]))
        return f"<{found[1]}{''.join(attributes)}>" + (f"</{found[1]}>" if found[2].endswith("/") else "")

    text = re.sub(r"<\?xml\s[^>]*>|<!DOCTYPE[^>]*>", "", decoded(data), flags=re.I)
    text = text.replace("file:///", "file:/")
    for pattern in [PRODUCT, *ignored]:
        text = re.sub(pattern, "", text)
    text = re.sub(r" ?([<>]) ?", r"\1", re.sub(r"\s+", " ", re.sub(START_TAG, tag, text), flags=re.ASCII))
    return html.unescape(text.strip())


def check_same_markup(output: Path, reference: Path, ignored: list[str]) -> None:
    """For the folders of an XSLT 3.0 job. `ignored` are regular expressions for what may differ."""
    check_equal(output, reference,
                lambda folder: renumbered(joined(folder, lambda data: markup(data, ignored)), XSLT_3_ID))


def content(data: bytes) -> str:
    """The start tags' names and the text, less what XSLT leaves to a serializer: white space, escapes, prolog."""
    text = renumbered(decoded(data), XSLT_1_ID)
    text = re.sub(r"<\?xml\s[^>]*>|<!DOCTYPE[^>]*>|<meta\s[^>]*charset[^>]*>|</[^>]*>", "", text, flags=re.I)
    text = re.sub(START_TAG, r"<\1>", text)
    return "".join(html.unescape(text).split())


def check_same_content(output: Path, reference: Path) -> None:
    if content(output.read_bytes()) != content(reference.read_bytes()):
        raise Failure("its output differs")
