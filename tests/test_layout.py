"""The source's shape: its headers agree with each other, and its folders depend one way."""
import graphlib
import os
import re
import shlex
import subprocess

from support.product import BUILD, SOURCE

FILES = sorted(path.relative_to(SOURCE)
               for top in ("engine", "osc", "web", "devices", "daemon", "cli")
               for path in (SOURCE / top).rglob("*.[ch]"))


def make_variable(name):
    rule = f"print-variable: ; @echo $({name})"
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    return shlex.split(subprocess.check_output(
        ["make", "-s", "-o", "Makefile", "--eval", rule, "print-variable"],
        cwd=BUILD, env=environment, text=True))


def test_all_headers_compile_together():
    """So no struct, function, constant or macro is defined twice, differently."""
    unit = "".join(f'#include "{path}"\n' for path in FILES if path.suffix == ".h")
    assert unit.count("\n") > 100
    command = [*make_variable("COMPILE"), "-DTK_SIMD_ISA=c", "-DTK_LANES=4", "-Werror",
               "-fsyntax-only", "-xc", "-"]
    result = subprocess.run(command, input=unit, cwd=BUILD, text=True, capture_output=True)
    assert result.returncode == 0, result.stderr


def test_no_folders_include_each_other():
    includes = {}
    for path in FILES:
        folders = re.findall(r'^#include "(.*)/[^/]*"', (SOURCE / path).read_text(), re.M)
        includes.setdefault(str(path.parent), set()).update(set(folders) - {str(path.parent)})
    assert "engine/mixer" in includes["engine/control"]
    graphlib.TopologicalSorter(includes).prepare()  # a CycleError names the folders
    for folder, used in includes.items():
        if folder.startswith("engine"):
            assert all(each.startswith("engine") for each in used), folder
