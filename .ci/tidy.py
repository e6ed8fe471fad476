"""Runs clang-tidy on the source files given as arguments, from the project's root.

Most of clang-tidy's time goes on the system headers, so files with the same flags are checked several to a translation
unit. Files that seem to declare the same name are kept apart, and a unit that still does not compile is divided.
"""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

FILES_IN_UNIT = 12
COMMANDS = Path("build/tidy")
# In formatted code, only a declaration at namespace scope starts in the first column.
DECLARED_NAME = re.compile(r"^(?!namespace|using [\w: ]+;|template|static_assert|[A-Z_]+\()"
                           r"\w[^=({\[;\n]*?([\w:]+)(?: final)? ?(?:[=({\[;]|: )", re.MULTILINE)


@dataclass
class Unit:
    flags: list[str]
    files: list[Path] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def write_commands() -> list[dict[str, str]]:
    """The build's commands, with one for each source that the build compiles as part of a group, or not at all."""
    commands = []
    for entry in json.loads(Path("build/compile_commands.json").read_text()):
        group = Path(entry["directory"], entry["file"])
        names = re.findall(r'#include "(.*)"', group.read_text()) if group.name.endswith(".unit.cpp") else []
        commands += [entry | {"file": f"../{name}", "command": entry["command"].replace(
            f" -c {entry['file']}", f" -c ../{name}")} for name in names] or [entry]
    # The build has no C compiler; the tests compile the examples in C.
    commands += [{"directory": str(Path.cwd()), "file": str(file), "command": f"cc -std=c99 -Ilib/include -c {file}"}
                 for file in Path("docs/examples").glob("*.c")]
    COMMANDS.mkdir(exist_ok=True)
    (COMMANDS / "compile_commands.json").write_text(json.dumps(commands))
    return commands


def pack(files: list[Path]) -> list[Unit]:
    commands = write_commands()
    flags_of = {Path(entry["directory"], entry["file"]).resolve(): re.findall(r" (-(?:D|isystem)\S+)", entry["command"])
                for entry in commands}
    units: list[Unit] = []
    for file in files:
        flags = flags_of.get(file, [str(file)]) if file.suffix == ".cpp" else [str(file)]
        names = set(DECLARED_NAME.findall(file.read_text(encoding="utf-8")))
        unit = next((unit for unit in units
                     if unit.flags == flags and len(unit.files) < FILES_IN_UNIT and not unit.names & names), None)
        if unit is None:
            units.append(unit := Unit(flags))
        unit.files.append(file)
        unit.names |= names
    return units


def findings(files: list[Path]) -> str:
    included = (f"--extra-arg=-include{file}" for file in files[:-1])
    done = subprocess.run(["clang-tidy-19", "--quiet", "-p", COMMANDS, *included, files[-1]],
                          capture_output=True, text=True, errors="replace")
    if done.returncode == 0:
        return ""
    if len(files) == 1 or "clang-diagnostic-error" not in done.stdout:
        return done.stdout or f"clang-tidy ended with status {done.returncode}\n{done.stderr}"
    blamed = [file for file in files if re.search(rf"{re.escape(file.name)}:.*clang-diagnostic-error", done.stdout)]
    apart = blamed if 0 < len(blamed) < len(files) else files[::2]
    return findings(apart) + findings([file for file in files if file not in apart])


def main() -> int:
    units = pack([Path(argument).resolve() for argument in sys.argv[1:]])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        report = "".join(pool.map(findings, (unit.files for unit in units)))
    print(report or f"clang-tidy: no findings in {len(sys.argv) - 1} source files")
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main())
