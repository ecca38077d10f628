"""What may import what. The Python packages are held by import-linter, in pyproject.toml."""

import ast
import graphlib
import re
import subprocess
import sys
from pathlib import Path

import stanch

CORE = Path(__file__).parents[1] / "rust/core/src"
LAYERS = ["base", "matrix", "engine", "network", "rescue", "risk"]


def loaded_by(code, modules):
    """Those of `modules` that a fresh Python has loaded after `code`."""
    code += f"; import sys; print([module for module in {modules} if module in sys.modules])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return done.stdout.splitlines()[-1]


def test_the_list_of_commands_loads_no_library():
    assert loaded_by("from stanch._cli import main; main(['--help'])", ["numpy", "stanch._core", "stanch._api"]) == "[]"


def test_names_that_load_on_use_behave_like_any_others():
    assert {"Network", "plot", "__version__"} <= set(dir(stanch))
    assert not hasattr(stanch, "network")
    assert loaded_by("from stanch import *; Network, plot.methods, examples.europe_2011", ["numpy"]) == "['numpy']"


def test_import_stays_light():
    assert loaded_by("from stanch import *", ["matplotlib", "pandas", "scipy", "highspy"]) == "[]"


def test_no_package_goes_round_the_layers_through_the_public_names():
    package = Path(stanch.__file__).parent
    taken = set()
    for file in package.rglob("*.py"):
        depth = len(file.relative_to(package).parts)
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.level, node.module) in [(depth, None), (0, "stanch")]:
                taken |= {alias.name for alias in node.names}
    assert taken == {"_core", "examples", "plot"}


def module_of(file):
    parts = file.relative_to(CORE).with_suffix("").parts
    return parts[:-1] if parts[-1] == "mod" else parts


def imports_of_the_core():
    """Each module, as a path, with the modules that it names outside its tests and comments."""
    files = {module_of(file): file for file in CORE.rglob("*.rs") if file.name != "lib.rs"}
    graph = {}
    for module, file in files.items():
        code = re.sub(r"//.*", "", file.read_text(encoding="utf-8").split("#[cfg(test)]")[0])
        graph[module] = {(*module, child) for child in re.findall(r"\bmod (\w+);", code)}
        for start, rest in re.findall(r"(?<!\$)(?<!\(in )\b(crate|super)::([\w:]*)", code):
            path = (*(() if start == "crate" else module[:-1]), *rest.split("::"))
            graph[module].add(next(path[:end] for end in range(len(path), 0, -1) if path[:end] in files))
    return graph


def test_each_layer_of_the_core_builds_only_on_those_before_it():
    graph = imports_of_the_core()
    assert {module[0] for module in graph} == set(LAYERS)
    upward = [(user, used) for user in graph for used in graph[user] if LAYERS.index(used[0]) > LAYERS.index(user[0])]
    assert upward == []


def test_no_files_of_the_core_import_each_other_in_a_circle():
    graph = imports_of_the_core()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_the_core_plans_and_analyses_without_knowing_a_kind_of_network():
    files = [*(CORE / "rescue").rglob("*.rs"), *(CORE / "risk").rglob("*.rs")]
    assert [file.name for file in files if re.search(r"\w+Network\b", file.read_text(encoding="utf-8"))] == []
