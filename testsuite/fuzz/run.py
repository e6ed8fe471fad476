"""Runs the fuzz targets, seeded with the strings of the project's tests. Findings are kept in BUILD/findings."""

import argparse
import os
import re
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
LITERAL = r'R"(\w*)\((.*?)\)\1"|"((?:[^"\\\n]|\\.)*)"'
WORD = rb"[<&%$#]?[!/]?[A-Za-z][\w:.-]{2,40}[(=]?"
CATALOG = b"<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>%s</catalog>"


def literals(*patterns):
    """The string literals of C++ files in order, with adjacent ones joined."""
    found = []
    for path in sorted(path for pattern in patterns for path in PROJECT.glob(pattern)):
        text, end = path.read_text(encoding="utf-8").replace("'\"'", "''"), 0
        for match in re.finditer(LITERAL, text, re.S):
            value = (match[2].encode() if match[2] is not None
                     else re.sub(rb"\\(x[0-9A-Fa-f]{2}|.)", unescape, match[3].encode()))
            joins = found and end and not text[end:match.start()].strip()
            found.append(found.pop() + value if joins else value)
            end = match.end()
    return found


def unescape(match):
    code = match[1]
    return bytes([int(code[1:], 16)]) if len(code) == 3 else {b"n": b"\n", b"r": b"\r", b"t": b"\t"}.get(code, code)


def pairs(texts):
    return [first + b"\f" + second for first, second in zip(texts, texts[1:])]


def markup(*patterns):
    return [text.replace(b"^", b"") for text in literals(*patterns) if b"<" in text]


def stylesheets():
    expressions = [b'<xsl:value-of select="%s"/>' % text for text in literals("testsuite/lib/xslt/*.cpp")
                   if b"(" in text and b"<" not in text]
    return (markup("testsuite/lib/*/*.cpp") + expressions
            + [path.read_bytes() for path in PROJECT.glob("docs/examples/*.xsl")])


def later_stylesheets() -> list[bytes]:
    library = (b"<xsl:package xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:p='urn:p' name='urn:a' "
               b"version='3.0' package-version='1.2-beta'>%s</xsl:package>")
    use = b"<xsl:use-package name='urn:a' package-version='1.*, 2 to 3'>%s</xsl:use-package><xsl:template match='/'/>"
    packaged = markup("testsuite/lib/level3/packages_test.cpp")
    return (markup("testsuite/lib/level3/*.cpp", "testsuite/lib/xslt/*.cpp")
            + [user + b"\f" + library % declarations for declarations in packaged for user in [use % b"", *packaged]
               if b"use-package" in user and b"visibility" in declarations])


def formats():
    calls = [re.findall(rb"'([^']*)'", text) for text in literals("testsuite/lib/exslt/date_functions.cpp")]
    rows = literals("testsuite/xpath/text/pictures_test.cpp") + literals("testsuite/xpath/text/collations_test.cpp")
    pictures = [picture for text in rows for picture in re.findall(rb"'([^']*)'", text) or [text]]
    return ([b"\f".join(arguments[:2]) for arguments in calls]
            + [value + b"\f" + picture for value in (b"1234", b"2002-12-31T15:08:45Z") for picture in pictures]
            + [b"1234.5\f" + text for text in literals("testsuite/xpath/text/format_test.cpp")])


def xml():
    texts = markup("testsuite/tree/*/*.cpp")
    return (texts + pairs(texts) + [b"<!DOCTYPE r SYSTEM 'd'><r>&e;</r>\f" + text for text in texts if b"<!" in text]
            + [b"<r xmlns:xi='http://www.w3.org/2001/XInclude'>%s</r>\f<a/>" % text
               for text in texts if b"xi:" in text])


def streams() -> list[bytes]:
    """A document, the text of its entities, and a stylesheet; an empty part stands for a ready-made one."""
    return xml() + [b"\f\f" + text for text in markup("testsuite/lib/api/streaming_test.cpp")]


def catalogs():
    texts = literals("testsuite/tree/load/location_test.cpp")
    return texts + pairs(texts) + [CATALOG % text + b"\fP\fhttp://a/b" for text in texts if text.startswith(b"<")]


def expressions():
    return literals("testsuite/xpath/*.cpp", "testsuite/lib/exslt/*.cpp")


def pointers():
    written = [pointer for text in literals("testsuite/tree/load/input_test.cpp")
               for pointer in re.findall(rb"xpointer='([^']*)'", text)]
    return written + [b"xmlns(q=urn:p)xpointer(%s)" % text for text in literals("testsuite/xpath/*.cpp")]


def regular_expressions():
    texts = literals("testsuite/xpath/text/regex_test.cpp")
    return [b"\f".join([pattern, text, flags]) for pattern, flags, text in zip(texts, texts[1:], texts[2:])]


SEEDS = {"stylesheet": stylesheets, "xml": xml, "xpath": expressions, "formats": formats, "catalog": catalogs,
         "xpointer": pointers, "regex": regular_expressions, "stylesheet_3": later_stylesheets,
         "stream": streams,
         "json": lambda: [text.strip(b"'") for text in literals("testsuite/xpath/json_test.cpp")],
         "xpath_3": lambda: literals("testsuite/xpath/*.cpp", "testsuite/xpath/*/*.cpp"),
         "html": lambda: markup("testsuite/tree/load/html*.cpp", "testsuite/tree/ser*/*.cpp")}


def write_dictionary(seeds, path):
    words = Counter(word for seed in seeds for word in set(re.findall(WORD, seed)))
    path.write_bytes(b"".join(b'"%s"\n' % word for word, _ in words.most_common(1000)) + b'"\\x0c"\n')


def fuzz(name, build, seconds):
    corpus, findings = build / "corpus" / name, build / "findings"
    corpus.mkdir(parents=True, exist_ok=True)
    findings.mkdir(exist_ok=True)
    seeds = sorted(set(SEEDS[name]()))
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    write_dictionary(seeds, corpus.with_suffix(".dict"))
    log = corpus.with_suffix(".log")
    with log.open("wb") as output:
        done = subprocess.run([build / f"testsuite/fuzz/fuzz_{name}", corpus, f"-max_total_time={seconds}",
                               f"-dict={corpus}.dict", "-max_len=4096", "-timeout=10",
                               f"-artifact_prefix={findings}/{name}-"],
                              stdout=output, stderr=output)
    lines = log.read_text(errors="replace").splitlines()
    print(f"{name}: {len(seeds)} seeds; " + (lines[-1] if done.returncode == 0 else f"FAILED, see {log}"), flush=True)
    return done.returncode == 0


def main():
    parser = argparse.ArgumentParser(prog="./dev fuzz", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--seconds", type=int, default=600, help="for each target (default: 600)")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(SEEDS) + " (default: all)")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(SEEDS):
        parser.error(f"there is no target named {', '.join(unknown)}")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(lambda name: fuzz(name, options.build, options.seconds), options.targets or SEEDS))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
