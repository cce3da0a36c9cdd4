"""`python -m scripts.stubs` writes the stubs that show editors each function's keywords.

Jedi does not look inside `Unpack`, so the stubs spell out what the source declares once.
"""

import ast
import inspect
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import signwise.plot
from signwise.engine.options import Options
from signwise.verbs.adjust import AdjustOptions

_HEAD = "# Written by `python -m scripts.stubs`. Do not edit.\n"


def _keywords(name: str) -> list[ast.AnnAssign]:
    source = inspect.getsource({"Options": Options, "AdjustOptions": AdjustOptions}[name])
    own = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.AnnAssign)]
    return own if name == "Options" else _keywords("Options") + own


def _spelled(function: ast.FunctionDef) -> str:
    arguments = function.args
    assert arguments.kwarg and isinstance(arguments.kwarg.annotation, ast.Subscript)
    for keyword in _keywords(ast.unparse(arguments.kwarg.annotation.slice)):
        arguments.kwonlyargs.append(ast.arg(ast.unparse(keyword.target), keyword.annotation))
        arguments.kw_defaults.append(ast.Constant(...))
    arguments.kwarg, function.body = None, [ast.Expr(ast.Constant(...))]
    function.decorator_list = [d for d in function.decorator_list if ast.unparse(d) == "overload"]
    return ast.unparse(function)


def _imports(tree: ast.AST, without: list[str]) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom) and "__future__" not in ast.unparse(node):
            node.names = [name for name in node.names if name.name not in without]
            yield ast.unparse(node) if node.names else ""


def stub(package: Any) -> str:
    """The text of a package's `__init__.pyi`."""
    spelled = [name for name in package.__all__ if hasattr(getattr(package, name), "__signature__")]
    lines = [*_imports(ast.parse(inspect.getsource(package)), spelled)]
    lines += ["from signwise.verbs.summary import Per", *_imports(_tree(Options), package.__all__)]
    lines += ["from signwise.engine.options import OnInvalid"]
    functions: list[str] = []
    for name in spelled:
        tree = _tree(getattr(package, name))
        lines += _imports(tree, [*package.__all__])
        forms = [
            node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name == name
        ]
        functions += map(_spelled, forms[:-1] or forms)
    text = "\n".join([*dict.fromkeys(lines), f"__all__ = {package.__all__}", *functions])
    for command in (["check", "--fix-only", "--unsafe-fixes", "--select=F401,F811,I"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "-q", "--stdin-filename=python/stub.pyi"]
        text = subprocess.check_output(
            ruff, input=text, text=True, cwd=Path(__file__).parent.parent
        )
    return _HEAD + text


def _tree(member: Any) -> ast.Module:
    return ast.parse(inspect.getsource(sys.modules[member.__module__]))


STUBS = {Path(f"{package.__file__}i"): package for package in (signwise, signwise.plot)}

if __name__ == "__main__":
    for path, package in STUBS.items():
        path.write_text(stub(package))
