import subprocess
import sys
from pathlib import Path

USER = """
from phrasemill.kernels import kernel, on_first_compile
from phrasemill_constants import VALUE

@kernel
def value():
    return VALUE

on_first_compile(lambda: print("compiled"))
print(value())
"""


def test_a_kernel_is_cached_until_a_module_that_it_imports_changes():
    def run(value):
        Path("phrasemill_constants.py").write_text(f"VALUE = {value}")
        return subprocess.check_output([sys.executable, "-B", "user.py"], text=True).split()

    Path("user.py").write_text(USER)
    assert [run(1), run(1), run(2)] == [["compiled", "1"], ["1"], ["compiled", "2"]]
