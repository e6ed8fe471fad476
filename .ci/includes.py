"""Checks that includes point one way between the product's folders. Run it from the project's root."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A file may include from its own folder and from those before it. A folder does not stand for those inside it.
ORDER = [Path(folder) for folder in """
    tree/include/lathe tree/memory tree/text tree/diagnose tree tree/parse tree/html tree/load tree/serialize
    xpath/text xpath/text/locale xpath/text/pictures xpath/text/collations
    xpath/items xpath/context xpath/syntax xpath/eval xpath/json xpath/serialize xpath/functions xpath/optimize xpath
    lib/include/lathe lib lib/runtime lib/compile lib/declarations lib/streaming lib/instructions lib/packages
    lib/exslt lib/extend lib/query lib/xslt lib/api lib/c lib/python
    cli
""".split()]
PUBLIC = [folder for folder in ORDER if folder.match("include/lathe")]
# These see the rest of the product as its users do.
ON_PUBLIC_HEADERS = [*PUBLIC, Path("lib/c"), Path("lib/python"), Path("cli")]
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def find_header(name: str, source: Path) -> Path | None:
    """None for the headers of the system, and those that the build makes."""
    places = [source.parent, Path(), *(folder.parent for folder in PUBLIC)]
    return next((Path(os.path.normpath(place / name)) for place in places if (place / name).is_file()), None)


def faults_of(source: Path) -> Iterator[str]:
    folder = source.parent
    if folder not in ORDER:
        yield f"{source}: error: give {folder}/ a place in ORDER, in .ci/includes.py"
        return
    allowed = ORDER[:ORDER.index(folder) + 1]
    if folder in ON_PUBLIC_HEADERS:
        allowed = [other for other in allowed if other in PUBLIC or other == folder]
    for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
        include = INCLUDE.match(line)
        header = find_header(include[1], source) if include else None
        if header and header.parent not in allowed:
            yield f"{source}:{number}: error: {folder}/ may not include {header}; see ORDER in .ci/includes.py"


def main() -> int:
    tops = sorted({Path(folder.parts[0]) for folder in ORDER})
    faults = [fault for top in tops for source in sorted(top.rglob("*.[ch]pp")) for fault in faults_of(source)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
