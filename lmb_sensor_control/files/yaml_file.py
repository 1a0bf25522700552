"""Loading YAML safely. The limits keep a damaged or hostile file from exhausting memory."""

import re
from typing import Any

import yaml

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.text import PathLike, open_text

MAX_YAML_BYTES = 1_000_000
MAX_YAML_DEPTH = 20
MAX_YAML_ALIASES = 1_000

MAX_YAML_ITEMS = 100_000
"""The most keys, values, lists and mappings in a file, with every alias written out."""

_STANDARD_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)")
_MERGE_TAG = "tag:yaml.org,2002:merge"


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """The safe loader, for which `1e-3` is a number as it is in YAML 1.2."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"),
    list("-+.0123456789"),
)


def read_yaml(path: PathLike) -> Any:
    """Return the plain data in a YAML file, or None if it is empty."""
    root = read_yaml_tree(path)
    try:
        return None if root is None else _Loader("").construct_document(root)
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from None


def read_yaml_tree(path: PathLike) -> yaml.Node | None:
    """Return the root of a file's tree of YAML nodes, or None if the file is empty.

    Unlike plain data, the nodes keep their line numbers and their spelling. Merge keys (`<<`) are
    expanded.
    """
    with open_text(path, MAX_YAML_BYTES) as file:
        # Text pasted from a web page has no-break spaces, which YAML takes for letters.
        text = file.read().replace("\xa0", " ").rstrip("\x1a")
    if not re.search(r"^\t* [ \t]*[^#\s]", text, re.MULTILINE):
        # Indentation by tabs alone has one meaning, whatever their width.
        text = re.sub(r"^\t+", lambda tabs: "  " * len(tabs[0]), text, flags=re.MULTILINE)
    try:
        _check_limits(path, text)
        documents = [node for node in yaml.compose_all(text, _Loader) if not is_null(node)]
        if len(documents) > 1:
            raise InputError(f"{place(path, documents[1])}: a second YAML document starts here")
        for document in documents:
            _resolve_keys(path, document, set())
    except yaml.MarkedYAMLError as error:
        raise InputError(_describe(path, text, error)) from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
    return documents[0] if documents else None


def place(path: PathLike, item: Any) -> str:
    """Return `file:line` of a YAML node or parser event, for an error message."""
    return f"{path}:{item.start_mark.line + 1}"


def is_null(node: yaml.Node) -> bool:
    """Return whether a node is empty, `~` or `null`."""
    return node.tag == "tag:yaml.org,2002:null"


def _check_limits(path: PathLike, text: str) -> None:
    """Refuse a file that is past a limit. Only parser events are counted, so nothing is built."""
    items = aliases = 0
    anchored: dict[str, tuple[int, int]] = {}  # The items and the depth that an alias stands for.
    parents: list[tuple[str | None, int]] = []  # Each open collection's anchor and first item.
    deepest = [0]  # The deepest level reached in the file, and within each open collection.
    for event in yaml.parse(text, _Loader):
        problem = ""
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchored:
                problem = f"the alias *{event.anchor} has no complete anchor before it"
            size, depth = anchored.get(str(event.anchor), (0, 0))
            items, aliases = items + size, aliases + 1
            deepest[-1] = max(deepest[-1], len(parents) + depth)
        elif isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent):
            if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
                problem = f"the tag {event.tag[:80]!r} is not allowed"
            if isinstance(event, yaml.CollectionStartEvent):
                parents.append((event.anchor, items))
                deepest.append(len(parents))
            elif event.anchor:
                anchored[event.anchor] = (1, 0)
            items += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, first), level = parents.pop(), deepest.pop()
            deepest[-1] = max(deepest[-1], level)
            if anchor:
                anchored[anchor] = (items - first, level - len(parents))
        for count, limit, what in (
            (deepest[-1], MAX_YAML_DEPTH, "levels of nesting"),
            (aliases, MAX_YAML_ALIASES, "aliases"),
            (items, MAX_YAML_ITEMS, "items, aliases written out"),
        ):
            if count > limit:
                problem = f"the file is past the limit of {limit:,} {what}"
        if problem:
            raise InputError(f"{place(path, event)}: {problem}")


def _resolve_keys(path: PathLike, node: yaml.Node, visited: set[int]) -> None:
    """Refuse a repeated key, which YAML loaders drop in silence, and expand `<<`."""
    if isinstance(node, yaml.ScalarNode) or id(node) in visited:
        return
    visited.add(id(node))
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _resolve_keys(path, item, visited)
        return
    own: dict[str, tuple[yaml.Node, yaml.Node]] = {}
    merged: dict[str, tuple[yaml.Node, yaml.Node]] = {}
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode):
            raise InputError(f"{place(path, key)}: a key must be a plain name")
        _resolve_keys(path, value, visited)
        if key.tag == _MERGE_TAG:
            for base in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                if not isinstance(base, yaml.MappingNode):
                    raise InputError(f"{place(path, key)}: << needs a mapping")
                merged = {pair[0].value: pair for pair in base.value} | merged
        elif key.value in own:
            line = own[key.value][0].start_mark.line + 1  # type: ignore[union-attr]
            raise InputError(f"{place(path, key)}: {key.value[:80]!r} is already on line {line}")
        else:
            own[key.value] = (key, value)
    node.value = list((merged | own).values())


def _describe(path: PathLike, text: str, error: yaml.MarkedYAMLError) -> str:
    line = error.problem_mark.line if error.problem_mark else 0
    if "\t" in "".join(text.splitlines()[line : line + 1]):
        return f"{path}:{line + 1}: YAML does not allow a tab here; use spaces"
    context = ""
    if error.context and error.context_mark:
        context = f" ({error.context} from line {error.context_mark.line + 1})"
    return f"{path}:{line + 1}: not valid YAML: {error.problem}{context}"
