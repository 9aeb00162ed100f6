"""The names that a release promised, read from its own files, and whether today's code keeps them.

A release promised `psga`'s exports, and whatever its notebooks and the code in its docs import or
name. A class comes with its public methods and fields, and a function with its arguments.
"""

import ast
import inspect
import pkgutil
import re

import nbformat

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def promised_names(release):
    """Each promised dotted name, with its definition in the release if that can be found."""
    names = {f"psga.{name}" for name in _exports(release)}
    for code in _users_code(release):
        names |= _names_used(ast.parse(code))
    promised = {}
    for name in names:
        definition = _definition(release / "source", name)
        promised[name] = definition
        if isinstance(definition, ast.ClassDef):
            for member, node in _members(definition).items():
                promised[f"{name}.{member}"] = node
    return promised


def broken_promises(promised):
    """A complaint for each name that is gone, or that no longer takes the arguments it took."""
    complaints = []
    for name, definition in sorted(promised.items()):
        try:
            today = pkgutil.resolve_name(name)
        except (AttributeError, ImportError):
            if not _is_a_field(name):
                complaints.append(f"{name} is gone")
            continue
        if isinstance(definition, FUNCTIONS) and callable(today):
            complaints += [f"{name} {fault}" for fault in _faults(definition, today)]
    return complaints


def _exports(release):
    for node in ast.parse((release / "source/psga/__init__.py").read_text()).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            return ast.literal_eval(node.value)


def _users_code(release):
    for path in release.glob("notebooks/**/*.ipynb"):
        cells = nbformat.read(path, 4).cells
        yield "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    for path in [release / "README.md", *release.glob("docs/*.md")]:
        for code in re.findall(r"```python\n(.*?)```", path.read_text(), re.S):
            if not code.startswith("minimize("):  # That one shows a signature.
                yield code


def _names_used(tree):
    """What some code imports from the project, and the attributes that it takes of those."""
    imported = {"psga": "psga"}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("psga"):
            for alias in node.names:
                imported[alias.asname or alias.name] = f"{node.module}.{alias.name}"
    names = set(imported.values())
    rebound = {
        node.id
        for node in ast.walk(tree)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            owner = node.value.id
            if owner in imported and owner not in rebound:
                names.add(f"{imported[owner]}.{node.attr}")
    return names


def _definition(source, dotted):
    """The `def` or `class` behind a name in a release, following its imports."""
    module, _, name = dotted.rpartition(".")
    path = source / module.replace(".", "/")
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    if not (module and path.is_file()):
        return None
    tree = ast.parse(path.read_text())
    for node in tree.body:
        if isinstance(node, (*FUNCTIONS, ast.ClassDef)) and node.name == name:
            return node
    for node in ast.walk(tree):
        imports_it = isinstance(node, ast.ImportFrom) and name in [a.name for a in node.names]
        if imports_it and node.module != module:
            return _definition(source, f"{node.module}.{name}")
    return None


def _members(cls):
    """A class's constructor, and its public methods and fields."""
    members = {}
    for node in cls.body:
        if isinstance(node, FUNCTIONS):
            members[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            members[node.target.id] = node
    return {name: node for name, node in members.items() if name[0] != "_" or name == "__init__"}


def _is_a_field(dotted):
    """Whether a name is a field that only instances have as an attribute."""
    owner, _, name = dotted.rpartition(".")
    try:
        parameter = inspect.signature(pkgutil.resolve_name(owner)).parameters[name]
    except (AttributeError, ImportError, KeyError, TypeError):
        return False
    is_pydantic = hasattr(pkgutil.resolve_name(owner), "model_fields")
    return is_pydantic or parameter.default is parameter.empty


def _faults(old, today):
    """The ways in which a call that the old definition took would fail or change today."""
    positional = [argument.arg for argument in old.args.args if argument.arg != "cls"]
    keyword_only = [argument.arg for argument in old.args.kwonlyargs]
    unnamed = len([argument for argument in old.args.posonlyargs if argument.arg != "cls"])
    signature = inspect.signature(today)

    parameters = list(signature.parameters.values())[unnamed:]
    in_order = [p.name for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD]
    # An argument may get a new name, if its old one still works as a keyword.
    moved = [n for k, n in enumerate(positional) if n in in_order and in_order.index(n) != k]
    if moved or len(in_order) < len(positional):
        yield f"takes {in_order} in place of {positional}"
    required = positional[: len(positional) - len(old.args.defaults)]
    required += [
        name
        for name, default in zip(keyword_only, old.args.kw_defaults, strict=True)
        if not default
    ]
    for arguments in required, positional + keyword_only:
        try:
            signature.bind(*[None] * unnamed, **dict.fromkeys(arguments))
        except TypeError as error:
            yield f"refuses a call that it took: {error}"
