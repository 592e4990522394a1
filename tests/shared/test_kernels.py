import ast
import os
import resource
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import EXAMPLE, ROOT, phrasemill

SCRIPT = """
from phrasemill.numeric.kernel_cache import on_first_compile
from phrasemill.numeric.kernels import kernel
from phrasemill_constants import VALUE

@kernel
def value():
    return VALUE

on_first_compile(lambda: print("compiled"))
print(value())
"""
MOVED_SCRIPT = """
from phrasemill.numeric.kernels import kernel
from {module} import Point

@kernel
def first(point):
    return point.x

print(first(Point(1)))
"""


def run_kernel(value, *, file_bytes=resource.RLIM_INFINITY, warns=False, **variables):
    """Run a script whose kernel returns an imported constant, and return the words it prints."""
    Path("user.py").write_text(SCRIPT)
    Path("phrasemill_constants.py").write_text(f"VALUE = {value}")
    inherited = {name: text for name, text in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    result = subprocess.run(
        [sys.executable, "-B", "user.py"],
        env={**inherited, "XDG_CACHE_HOME": str(Path("home").absolute()), **variables},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (file_bytes, file_bytes)),
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Set NUMBA_CACHE_DIR" in result.stderr if warns else not result.stderr
    return result.stdout.split()


def test_a_kernel_is_cached_until_a_module_that_it_imports_changes():
    printed = [run_kernel(1), run_kernel(1), run_kernel(2)]
    assert printed == [["compiled", "1"], ["1"], ["compiled", "2"]]


@pytest.mark.parametrize("kept_bytes", [0, 1000])
def test_a_damaged_cache_file_is_replaced(kept_bytes):
    run_kernel(1)
    (file,) = Path("__pycache__").iterdir()
    os.truncate(file, kept_bytes)
    assert [run_kernel(1), run_kernel(1)] == [["compiled", "1"], ["1"]]


def test_changed_source_never_runs_its_old_code_after_a_save_that_failed():
    run_kernel(1)
    assert run_kernel(2, file_bytes=2000, warns=True) == ["compiled", "2"]
    assert len(list(Path().rglob("user.value.*"))) == 1
    assert run_kernel(2) == ["compiled", "2"]


def test_a_kernel_runs_with_no_folder_to_save_it_in():
    for name in ("__pycache__", "home"):
        Path(name).touch()  # Not even root can make a folder where a file is.
    assert run_kernel(1, warns=True) == ["compiled", "1"]
    printed = [run_kernel(1, NUMBA_CACHE_DIR="chosen") for _ in range(2)]
    assert printed == [["compiled", "1"], ["1"]]


def test_kernels_saved_beside_the_source_are_loaded_whichever_folder_is_chosen():
    run_kernel(1)
    assert run_kernel(1, NUMBA_CACHE_DIR="chosen") == ["1"]


def test_a_cache_from_before_an_arguments_class_moved_is_not_used():
    def run(module):
        point = "from typing import NamedTuple\nclass Point(NamedTuple):\n    x: int\n"
        Path(f"{module}.py").write_text(point)
        Path("user.py").write_text(MOVED_SCRIPT.format(module=module))
        printed = subprocess.check_output([sys.executable, "-B", "user.py"], text=True)
        Path(f"{module}.py").unlink()
        return printed

    assert [run("old"), run("new")] == ["1\n", "1\n"]


def test_no_kernel_has_what_makes_numba_drop_writes():
    kernels = [
        node
        for folder in ("shared", "services")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if any(
            ast.unparse(decorator).endswith(("kernel", "inlined"))
            for decorator in getattr(node, "decorator_list", ())
        )
    ]
    inner = (ast.comprehension, ast.Lambda, ast.FunctionDef, ast.NamedExpr)
    offenders = [
        k.name for k in kernels for n in ast.walk(k) if n is not k and isinstance(n, inner)
    ]
    assert (len(kernels) > 50, offenders) == (True, [])


def test_cached_kernels_load_without_scipys_linear_algebra_which_stays_usable():
    script = (
        "import sys; from phrasemill_cli.stack import workers; workers.warm_up();"
        "print('scipy.linalg' in sys.modules); import scipy.linalg.cython_blas"
    )
    outputs = [subprocess.check_output([sys.executable, "-c", script], text=True) for _ in range(2)]
    assert outputs[1] == "False\n"


def test_a_look_up_and_a_status_load_no_numba():
    phrasemill("run", EXAMPLE, "--pair", "zh-en")
    for command in (["lookup", "火车站"], ["status"]):
        imported = phrasemill(*command, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr.split()
        assert {"sqlite3", "duckdb", "numba"}.intersection(imported) == {"sqlite3"}
