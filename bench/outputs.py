"""Decides whether a processor's output is right. An output is a file or a folder of files."""

import html
import os
import re
from pathlib import Path

from bench.session import Failure


def read(output: Path) -> bytes:
    """An output's bytes, with the values of generate-id() numbered in order of appearance."""
    if output.is_dir():
        files = sorted(path for path in output.rglob("*") if path.is_file())
        data = b"".join(b"\n[%s]\n%s" % (bytes(path.relative_to(output)), path.read_bytes()) for path in files)
    else:
        data = output.read_bytes()
    numbers: dict[bytes, int] = {}
    return re.sub(rb"id[mp]?[0-9]+", lambda found: b"id%d" % numbers.setdefault(found[0], len(numbers)), data)


def check_same_bytes(output: Path, reference: Path) -> None:
    got, expected = read(output), read(reference)
    if not expected:
        raise Failure(f"the reference output {reference} is empty")
    if got != expected:
        at = len(os.path.commonprefix([got, expected]))
        raise Failure(f"{output} has {got[at:at + 40]!r} where {reference} has {expected[at:at + 40]!r}")


def content(data: bytes) -> str:
    """The start tags' names and the text, less what XSLT leaves to a serializer: white space, escapes, prolog."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    text = re.sub(r"<\?xml\s[^>]*>|<!DOCTYPE[^>]*>|<meta\s[^>]*charset[^>]*>|</[^>]*>", "", text, flags=re.I)
    text = re.sub(r"""<([\w:.-]+)(?:[^>"']|"[^"]*"|'[^']*')*>""", r"<\1>", text)
    return "".join(html.unescape(text).split())


def check_same_content(output: Path, reference: Path) -> None:
    if content(read(output)) != content(read(reference)):
        raise Failure("its output differs")
