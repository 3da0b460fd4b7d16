"""Reports each include that goes against the order of the folders:  check.py [ROOT]"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Optional

SPACES = ("line", "box", "fourier", "chebyshev")
DISCRETISATIONS = [f"runtime/{space}" for space in SPACES]
LOWERINGS = [f"generator/space/{space}" for space in SPACES]

# A folder may include itself, and the folders of earlier rows.
ORDER = [
    ["runtime/include/nullstep"],
    ["runtime/base"],
    ["runtime/solve"],
    ["runtime/space"],
    DISCRETISATIONS,  # and the rest of the runtime knows these only through runtime/space
    ["runtime/step"],
    ["runtime/mesh"],
    ["runtime/core"],
    ["runtime/io"],
    ["runtime/cli"],
    ["runtime/mpi"],
    ["generator/base"],
    ["generator/expr"],
    ["generator/spec"],
    ["generator/scheme"],
    ["generator/space"],
    ["generator/space/form"],
    LOWERINGS,  # and the dispatcher may include these
    ["generator/analyze"],
    ["generator/emit"],
    ["generator/command"],
    ["generator"],
]
DISPATCHER = Path("generator/space/program.c")
ROW = {folder: row for row, folders in enumerate(ORDER) for folder in folders}

INCLUDE = re.compile(r"\s*#\s*include\s*(.*)")
HEADER = re.compile(r'"([^"]+)"|<([^>]+)>')


def find_header(root: Path, source: Path, name: str, quoted: bool) -> Optional[Path]:
    """Looks where the compiler does. Both trees have a base/; the source's own comes first."""
    folders = [source.parent] if quoted else []
    folders += map(Path, [source.parts[0], "runtime/include", "runtime", "generator", "."])
    return next((folder / name for folder in folders if (root / folder / name).is_file()), None)


def rule_against(source: Path, header: Path) -> Optional[str]:
    user, used = str(source.parent), str(header.parent)
    if used == user or (source == DISPATCHER and used in LOWERINGS):
        return None
    if used not in ROW:
        return f"{used} is not in the order of the folders"
    if ROW[used] > ROW[user]:
        return f"{user} may not include {used}, which comes after it"
    if ROW[used] == ROW[user]:
        return f"{user} may not include {used}: no space knows another"
    if used in DISCRETISATIONS and source.parts[0] == "runtime":
        return f"{user} may not include {used}: it knows a space only through runtime/space"
    return None


def fault_in(root: Path, source: Path, operand: str) -> Optional[str]:
    header = HEADER.match(operand)
    if not header:
        return "name the header itself, so that it can be checked"
    name, quoted = header[1] or header[2], bool(header[1])
    if ".." in Path(name).parts or Path(name).is_absolute():
        return 'name a header by its folder, as in "base/memory.h", with no .. or leading /'
    found = find_header(root, source, name, quoted)
    if found:
        return rule_against(source, found)
    return "there is no such header in the project" if quoted else None


def faults(root: Path) -> Iterator[str]:
    for tree in ("runtime", "generator"):
        sources = sorted(path.relative_to(root) for path in (root / tree).rglob("[!.]*.[ch]"))
        if not sources:
            yield f"{root / tree}: there are no sources here"
        for source in sources:
            if str(source.parent) not in ROW:
                yield f"{source}:1: {source.parent} is not in the order of the folders"
                continue
            lines = (root / source).read_text(errors="replace").split("\n")
            for number, line in enumerate(lines, 1):
                include = INCLUDE.match(line)
                if include and (fault := fault_in(root, source, include[1])):
                    yield f"{source}:{number}: {line.strip()}: {fault}"


if __name__ == "__main__":
    report = list(faults(Path(sys.argv[1] if len(sys.argv) > 1 else ".")))
    if report:
        sys.exit("\n".join([*report, "The order is in tests/layers/check.py."]))
