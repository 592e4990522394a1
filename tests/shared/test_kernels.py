import ast
import subprocess
import sys
from pathlib import Path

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


def test_a_kernel_is_cached_until_a_module_that_it_imports_changes():
    def run(value):
        Path("phrasemill_constants.py").write_text(f"VALUE = {value}")
        return subprocess.check_output([sys.executable, "-B", "user.py"], text=True).split()

    Path("user.py").write_text(SCRIPT)
    assert [run(1), run(1), run(2)] == [["compiled", "1"], ["1"], ["compiled", "2"]]


def test_a_cache_from_before_an_arguments_class_moved_is_replaced():
    def run(module):
        point = "from typing import NamedTuple\nclass Point(NamedTuple):\n    x: int\n"
        Path(f"{module}.py").write_text(point)
        Path("user.py").write_text(MOVED_SCRIPT.format(module=module))
        printed = subprocess.check_output([sys.executable, "-B", "user.py"], text=True)
        Path(f"{module}.py").unlink()
        return printed

    assert [run("old"), run("new")] == ["1\n", "1\n"]
    assert len(list(Path("__pycache__").glob("*.nbi"))) == 1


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
