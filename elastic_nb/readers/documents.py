"""YAML and JSON as plain data, without YAML 1.1's traps, repeated keys or runaway aliases."""

import json
import re
from collections.abc import Iterable
from typing import Any

import yaml

from elastic_nb.errors import DesignError
from elastic_nb.readers import limits
from elastic_nb.readers.files import File, check_size
from elastic_nb.readers.values import NUMBER, printable, shown, within

_NULL = ("", "~", "null", "Null", "NULL")
_TOO_DEEP = f"The nesting is deeper than the limit of {limits.DEPTH} levels."


def read_document(file: File, *, typed: bool = True, is_json: bool = False) -> Any:
    """The content of a YAML or JSON file. See `parse_yaml` for `typed`."""
    is_json = is_json or file.suffix == ".json"
    if not is_json:
        what = f"{file.name}, a YAML file (JSON may be larger),"
        check_size(len(file.content), limits.YAML_BYTES, what)
    text = file.content.decode(file.encoding())
    with within(file.name):
        return _parse_json(text) if is_json else parse_yaml(text, typed=typed)


def _parse_json(text: str) -> Any:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise DesignError(f"Line {error.lineno} is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise DesignError(_TOO_DEEP) from None
    except DesignError:
        raise
    except ValueError:
        raise DesignError("A number has too many digits.") from None
    return document


def _without_repeats(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    result = {}
    for key, value in pairs:
        if key in result:
            raise DesignError(f"The key {shown(key)} is given twice. Keep one.")
        result[key] = value
    return result


class _Composer(yaml.BaseLoader):
    """Builds YAML's nodes and nothing more, so no tag can construct an object."""

    depth = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > limits.DEPTH + 1:
            raise DesignError(_TOO_DEEP)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


def parse_yaml(text: str, *, typed: bool = True) -> Any:
    """Plain data from YAML.

    Only decimal numbers, true and false are `typed`, so 2:1, no and dates stay text. Untyped, every
    scalar stays as written and its key decides what it is: a title of 1.10 keeps its last digit.
    """
    check_size(len(text), limits.YAML_BYTES, "The YAML")
    try:
        documents = [
            _Builder(typed).build(node, 0) for node in yaml.compose_all(text, Loader=_Composer)
        ]
    except yaml.MarkedYAMLError as error:
        raise DesignError(_syntax_message(error, text)) from None
    except DesignError:
        raise
    except (yaml.YAMLError, ValueError, OverflowError):  # the last two: escapes such as \UFFFFFFFF
        raise DesignError("The YAML holds a character that is not text. Remove it.") from None
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise DesignError("There are several YAML documents, parted by ---. Keep one to a file.")
    return documents[0] if documents else None


def _syntax_message(error: yaml.MarkedYAMLError, text: str) -> str:
    mark = error.problem_mark or error.context_mark
    number = mark.line + 1 if mark else 1
    line = "".join(text.splitlines()[number - 1 : number])
    if "\t" in line:
        remedy = "Use spaces in place of tabs."
    elif "\u00a0" in text:
        remedy = "The file has no-break spaces, as in text from a web page. Type them again."
    elif "\\" in line:
        remedy = "Put text that holds a backslash in single quotes."
    else:
        remedy = "Check the indentation and brackets, and put text with a colon in quotes."
    return printable(f"Line {number} is not valid YAML ({error.problem}). {remedy}")


class _Builder:
    """Turns nodes into lists, dictionaries and scalars, and counts what aliases expand to."""

    def __init__(self, typed: bool) -> None:
        self.typed = typed
        self.size = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        scalar = isinstance(node, yaml.ScalarNode)
        self.size += 1 + (len(node.value) if scalar else 1)
        check_size(self.size, limits.YAML_BYTES, "With its aliases expanded, the YAML")
        kind = node.tag.removeprefix("tag:yaml.org,2002:")
        if kind not in ("str", "seq", "map", "int", "float", "bool", "null"):
            raise DesignError(f"{_line(node)} has the tag {shown(kind)}. Give plain values only.")
        if isinstance(node, yaml.ScalarNode):
            return node.value if node.style else self._unquoted(node.value)
        if depth >= limits.DEPTH:
            raise DesignError(_TOO_DEEP)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        return self._mapping(node, depth + 1)

    def _mapping(self, node: yaml.Node, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise DesignError(f"{_line(key)} has a list or mapping where a key belongs.")
            if key.value in own:
                raise DesignError(f"{_line(key)} gives {shown(key.value)} twice. Keep one.")
            self.size += len(key.value)
            own[key.value] = self.build(value, depth)
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise DesignError(f"{_line(node)} merges with << something that is not a mapping.")
            own = other | own
        return own

    def _unquoted(self, written: str) -> Any:
        if written in _NULL:
            return None
        if not self.typed or re.match("[-+]?0[0-9]", written):  # 010 may be a code
            return written
        if written.lower() in ("true", "false"):
            return written.lower() == "true"
        if re.fullmatch("[-+]?[0-9]{1,30}", written):
            return int(written)
        return float(written) if NUMBER.fullmatch(written) else written


def _line(node: yaml.Node) -> str:
    return f"Line {node.start_mark.line + 1}"
