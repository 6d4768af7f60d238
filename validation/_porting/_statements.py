"""R's statements as lines of Python, with the script's comments and blank lines."""

from dataclasses import dataclass, field, replace

from rhrvpy.validation._porting._calls import Translator
from rhrvpy.validation._porting._layout import tidy
from rhrvpy.validation._porting._scope import LISTS, RHRV, VECTORS, Code, Kind, Scope
from rhrvpy.validation._porting._syntax import SELECTIONS, Node, UnsureError

_SILENT = ("Plot", "Overplot", "Recurrence", "Poincare", "List", "Write", "Save")
_SILENT_BASE = ("cat", "set.seed", "invisible")


@dataclass
class Page:
    """The lines so far, and the comments that are still to come."""

    script: list[str]
    comments: dict[int, str]
    lines: list[str] = field(default_factory=list)
    refused: list[tuple[int, str]] = field(default_factory=list)
    statements: int = 0
    reached: int = 0

    def catch_up(self, line: int, indent: str) -> None:
        for at in range(self.reached + 1, line + 1):
            if at in self.comments:
                self.lines.append(indent + self.comments[at].rstrip())
            elif not self.script[at - 1].strip() and self.lines[-1:] not in ([], [""]):
                self.lines.append("")
        self.reached = max(self.reached, line)


class Block:
    """Writes the statements of one scope at one depth."""

    def __init__(self, page: Page, scope: Scope, indent: str = "", looping: bool = False) -> None:
        self.page, self.scope, self.indent, self.looping = page, scope, indent, looping
        self.code = Translator(scope)

    def write(self, node: Node, *, returns: bool = False) -> None:
        """``returns`` marks the last statement of a function, whose value is the function's."""
        if node.calls("{"):
            for part in node.parts:
                self.write(part, returns=returns and part is node.parts[-1])
        elif node.source is None:  # a body without braces stands or falls with its statement
            self._statement(node, returns)
        else:
            self._attempt(node, *node.source, returns)

    def _attempt(self, node: Node, first: int, last: int, text: str, returns: bool) -> None:
        page = self.page
        page.catch_up(first - 1, self.indent)
        nested = any(each.source for part in node.parts for each in _everything(part))
        before = len(page.lines), len(page.refused), page.statements + 1, page.reached
        page.statements += 1
        try:
            page.catch_up(first - 1 if nested else last - 1, self.indent)
            written = len(page.lines)
            self._statement(node, returns)
        except UnsureError as reason:
            del page.lines[before[0] :], page.refused[before[1] :]
            page.statements, page.reached = before[2], max(before[3], last - 1)
            self._refuse(node, first, text, str(reason))
        else:
            if not nested and len(page.lines) > written and page.reached < last in page.comments:
                page.lines[-1] += f"  {page.comments[last].rstrip()}"
                page.reached = last

    def _refuse(self, node: Node, line: int, text: str, reason: str) -> None:
        self.page.lines += [f"{self.indent}# {each}".rstrip() for each in text.splitlines()]
        self._line(f"raise NotImplementedError({f'line {line} of the R script: {reason}'!r})")
        self.page.refused.append((line, reason))
        for name in Scope(self.scope.script, node).own:  # whoever ports it may assign anything
            self.scope.assign(name, Kind.ANY)

    def _line(self, text: str) -> None:
        self.page.lines += [self.indent + line for line in tidy(text, len(self.indent))]

    def _suite(self, head: str, body: Node, *, returns: bool = False, loop: str = "") -> None:
        self._line(head)
        inner = Block(self.page, self.scope, self.indent + "    ", self.looping or bool(loop))
        inner._body(body, [loop], returns)

    def _body(self, body: Node, received: list[str], returns: bool) -> None:
        start = len(self.page.lines)
        for name in filter(self.scope.changed.__contains__, received):
            self._line("{0} = copy.deepcopy({0})".format(self.scope.script.python_name(name)))
        self.write(body, returns=returns)
        if all(line.strip()[:1] in ("", "#") for line in self.page.lines[start:]):
            self._line("pass")

    def _statement(self, node: Node, returns: bool) -> None:
        match self.code.target(node), node.parts:
            case "<-" | "=", [target, value]:
                self._assignment(target, value, returns)
            case "if", _:
                self._branches("if", node, returns)
            case "for", [variable, values, body]:
                self._loop(node, variable.value, values, body)
            case "while", [test, body]:
                self._suite(f"while {self.code.condition(test)}:", body, loop=" ")
            case "break" | "next" as word, [] if self.looping:
                self._line("break" if word == "break" else "continue")
            case "return", [] | [_] if self.scope.outer:
                self._line(f"return {self.code.value(node.parts[0]) if node.parts else None}")
            case "stop", [_, *_] if not any(node.labels):
                message = self.code.value(replace(node, value="base::paste0"))
                self._line(f"raise RuntimeError({message})")
            case "library" | "require", [package] if package.value in ("RHRV", "magrittr"):
                pass
            case "str", [shown] if not returns:
                self._line(f"print({self.code.value(shown)})")
            case "setwd", [folder] if not returns:
                self._line(f"os.chdir(os.path.expanduser({self.code.value(folder)}))")
            case _:
                self._expression(node, returns)

    def _expression(self, node: Node, returns: bool) -> None:
        name, code = self.code.target(node), self.code.value(node)
        silent = name in _SILENT_BASE or (name in RHRV and name.startswith(_SILENT))
        if returns:
            self._line(f"return {code}")
        elif name == "print":
            self._line(f"print({self.code.value(node.parts[0])})")
        elif silent or self.looping or self.scope.outer:
            self._line(code.text)
        else:  # at the top level, R shows a value that is not assigned
            own = node.form == "call" and not name
            self._line(f"r_show({code})" if own else f"print({code})")

    def _branches(self, word: str, node: Node, returns: bool) -> None:
        test, yes, *otherwise = node.parts
        self._suite(f"{word} {self.code.condition(test)}:", yes, returns=returns)
        if otherwise and otherwise[0].calls("if"):
            self._branches("elif", otherwise[0], returns)
        elif otherwise:
            self._suite("else:", otherwise[0], returns=returns)

    def _loop(self, node: Node, name: str, values: Node, body: Node) -> None:
        try:
            code = self.scope.unshared(self.code.value(values), values)
        except UnsureError as reason:
            if not node.source:
                raise
            # The body is most of a batch's script, and worth having.
            self._refuse(node, node.source[0], node.source[2].partition("\n")[0], str(reason))
            return self._suite(
                f"for {self.scope.script.python_name(name)} in ...:", body, loop=name
            )
        items = self.code.literal_range(values) or self.code.literal_list(values)
        if not items:
            is_array = self.code.target(values) in (":", "seq", "seq_len", "seq_along")
            items = code.text if is_array else f"r_each({code})"
        self.scope.assign(name, code.kind if code.kind in VECTORS else Kind.ANY)
        self._suite(f"for {self.scope.script.python_name(name)} in {items}:", body, loop=name)

    def _assignment(self, target: Node, value: Node, returns: bool) -> None:
        name = target.root().value
        if value.form == "function" and target.form == "name" and not self.scope.outer:
            return self._definition(name, value)
        if target.root().form != "name" or (returns and target.form != "name"):
            raise UnsureError("this kind of assignment")
        self._store(target, self.scope.unshared(self.code.value(value), value, name))
        if returns:
            self._line(f"return {self.scope.read(name)}")

    def _store(self, target: Node, value: Code) -> None:
        if target.form == "name":
            self.scope.assign(target.value, value.kind)
            return self._line(f"{self.scope.script.python_name(target.value)} = {value}")
        if not target.calls(*SELECTIONS) or len(target.parts) != 2 or any(target.labels):
            what = "rows and columns" if target.calls("[") else f"{target.value}()"
            raise UnsureError(f"assignment to {what}")
        owner, index = self.code.value(target.parts[0]), target.parts[1]
        if target.calls("$"):
            return self._store_field(target.parts[0], owner, index.value, value)
        kind = owner.kind if owner.kind in (value.kind, *LISTS) else Kind.ANY
        if owner.kind in (Kind.HRV, Kind.ANALYSES, Kind.ANALYSIS):
            self.scope.script.fields[""] = {Kind.ANY}  # any field may now hold anything
        helper = "r_replace" if target.calls("[") else "r_replace_item"
        self._store(
            target.parts[0], Code(f"{helper}({owner}, {self.code.value(index)}, {value})", kind)
        )

    def _store_field(self, path: Node, owner: Code, name: str, value: Code) -> None:
        while path.calls("$", "[["):
            path = path.parts[0]
        if path.form != "name":  # a subset is a copy, so the change would be lost
            raise UnsureError("assignment to a field of a subset")
        self.scope.script.fields.setdefault(name, set()).add(value.kind)
        place = self.code.field(owner, name)
        if owner.kind in LISTS or (owner.kind == Kind.FRAME and value.kind in VECTORS):
            self._line(f"{place} = {value}")
        else:
            self._line(f"r_set({owner}, {name!r}, {value})")

    def _definition(self, name: str, function: Node) -> None:
        script, body = self.scope.script, function.parts[-1]
        script.definitions.setdefault(name, set()).add(function.labels[:-1])
        self.scope.assign(name, Kind.FUNCTION)
        scope = Scope(script, body, self.scope)
        self._line(f"def {script.python_name(name)}({self.code.parameters(function, scope)}):")
        Block(self.page, scope, self.indent + "    ")._body(body, [*function.labels], returns=True)


def _everything(node: Node) -> list[Node]:
    return [node, *(each for part in node.parts for each in _everything(part))]
