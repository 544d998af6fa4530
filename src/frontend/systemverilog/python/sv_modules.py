"""Chooses the top module and what lies under it, and applies binds, parameters and black boxes."""

from __future__ import annotations

from typing import Any

from sv_assertions import GENERATE, STATEMENTS
from sv_checkers import Checkers
from sv_expressions import MODULES, Expressions
from sv_syntax import (
    Kind,
    Node,
    Printer,
    Refusal,
    as_one_member,
    enclosing,
    find,
    kinds,
    members,
    nodes,
    spelling,
)

DEFINITIONS = MODULES | {Kind.ProgramDeclaration}
INSTANCES = kinds("HierarchyInstantiation CheckerInstantiation")
# What a module that only holds binds may have besides.
DECLARATIONS = kinds(
    "ParameterDeclarationStatement TypedefDeclaration PackageImportDeclaration FunctionDeclaration "
    "TimeUnitsDeclaration EmptyMember"
)
SIGNALS = kinds("PortDeclaration DataDeclaration NetDeclaration")
OUTERMOST = kinds("PackageDeclaration CompilationUnit")
MAX_LISTED = 12


def name_of(definition: Node) -> str:
    named = definition if definition.kind == Kind.CheckerDeclaration else definition.header
    return str(named.name.valueText)


def type_of(instance: Node) -> str:
    is_token = instance.kind == Kind.HierarchyInstantiation
    return str((instance.type if is_token else instance.type.getLastToken()).valueText)


def listed(names: list[str]) -> str:
    return ", ".join(sorted(names)[:MAX_LISTED] + ["…"] * (len(names) > MAX_LISTED)) or "no modules"


def only_binds(definition: Node) -> bool:
    ports = definition.kind != Kind.ModuleDeclaration or definition.header.ports
    if (ports is True or (ports and nodes(ports))) or not find(definition, [Kind.BindDirective]):
        return False
    others = find(definition, INSTANCES | SIGNALS | STATEMENTS | {Kind.ContinuousAssign})
    return all(enclosing(node, kinds("BindDirective FunctionDeclaration")) for node in others)


class Modules:
    def __init__(
        self, printer: Printer, expressions: Expressions, checkers: Checkers, root: Node, request: Any
    ) -> None:
        self.checkers = checkers
        self.printer = printer
        self.expressions = expressions
        self.blackboxes: set[str] = set(request["blackboxes"])
        self.parameters: dict[str, str] = dict(request["parameters"])
        self.libraries: set[str] = {file["name"] for file in request["files"] if file["library"]}
        self.warnings: list[str] = []
        self.definitions: dict[str, Node] = {}
        self.define([node for node in nodes(root.members) if node.kind in DEFINITIONS])
        instances = find(root, INSTANCES)
        used = {type_of(node) for node in instances} | {
            node.getFirstToken().valueText for node in find(root, [Kind.InterfacePortHeader, Kind.NamedType])
        }
        for name in self.blackboxes - used:
            raise Refusal(f"--blackbox: nothing instantiates a module `{name}`")
        unused = {name: node for name, node in self.definitions.items() if name not in used}
        self.holders = [name for name, node in unused.items() if only_binds(node) and name != request["top"]]
        self.top: str = request["top"] or self.only_root(unused)
        if self.top not in self.definitions:
            known = listed(list(self.definitions))
            raise Refusal(f"--top: there is no module `{self.top}`. The design has {known}")
        self.bound: dict[str, list[Node]] = {}
        self.collect_binds(root)
        self.kept = self.reachable(root)
        self.warn_of_the_rest()
        printer.add(DEFINITIONS, self.definition)
        printer.add([Kind.BindDirective], lambda node: ";" if self.is_moved(node) else None)
        printer.add(INSTANCES, self.instance)
        printer.add([Kind.Declarator], self.declarator)
        printer.add([Kind.DataDeclaration], self.constant)
        printer.reach([*instances, *find(root, DEFINITIONS | {Kind.PackageDeclaration})])
        for name in {self.top, *self.blackboxes} & set(self.definitions):
            printer.reach(find(self.definitions[name], [Kind.Declarator]))

    def is_library(self, node: Node) -> bool:
        return self.printer.locate(node.sourceRange.start)[0] in self.libraries

    def define(self, definitions: list[Node]) -> None:
        for node in sorted(definitions, key=self.is_library):
            first: Node = self.definitions.setdefault(name_of(node), node)
            if first is not node and not self.is_library(node) and not first.isEquivalentTo(node):
                raise Refusal(f"`{name_of(node)}` is defined twice", node)

    def only_root(self, unused: dict[str, Node]) -> str:
        roots = [name for name, node in unused.items() if node.kind == Kind.ModuleDeclaration]
        roots = [name for name in roots if name not in self.holders and not self.is_library(unused[name])]
        if not roots:
            raise Refusal("there is no module that could be the top one")
        if len(roots) > 1:
            raise Refusal(f"the top module could be any of {listed(roots)}: name it with --top")
        return roots[0]

    def collect_binds(self, root: Node) -> None:
        """A bind into every instance of a module is written into that module, where it may name types."""
        for scope in [root, *(self.definitions[name] for name in self.holders)]:
            for node in members(scope):
                is_whole = node.kind == Kind.BindDirective and node.targetInstances is None
                if is_whole and spelling(node.target) in self.definitions:
                    self.bound.setdefault(spelling(node.target), []).append(node)

    def is_moved(self, bind: Node) -> bool:
        return bind in self.bound.get(spelling(bind.target), [])

    def reachable(self, root: Node) -> set[str]:
        kept: set[str] = set()
        outside = [node for node in nodes(root.members) if node.kind not in DEFINITIONS]
        pending = [self.top, *self.holders, *(name for node in outside for name in self.named_in(node))]
        while pending:
            name = pending.pop()
            if name in kept or name not in self.definitions:
                continue
            kept.add(name)
            definition = self.definitions[name]
            pending += self.named_in(definition.header if name in self.blackboxes else definition)
            pending += [type_of(bind.instantiation) for bind in self.bound.get(name, [])]
        return kept

    def named_in(self, node: Node) -> list[str]:
        instances = find(node, INSTANCES)
        moved = [one for one in instances if one.parent.kind == Kind.BindDirective]
        moved = [one for one in moved if self.is_moved(one.parent)]
        ports = find(node, [Kind.InterfacePortHeader, Kind.NamedType])
        names = [type_of(one) for one in instances if one not in moved]
        return names + [port.getFirstToken().valueText for port in ports]

    def warn_of_the_rest(self) -> None:
        def with_checks(names: Any) -> list[str]:
            wanted = STATEMENTS | {Kind.BindDirective}
            return [name for name in names if find(self.definitions[name], wanted)]

        own = [name for name, node in self.definitions.items() if not self.is_library(node)]
        if left := with_checks(name for name in own if name not in self.kept):
            self.warnings.append(
                f"the assertions and binds in {listed(left)} count for nothing: `{self.top}` has no instance "
                f"of {'it' if len(left) == 1 else 'them'}"
            )
        if boxes := with_checks(self.blackboxes & self.kept):
            self.warnings.append(f"--blackbox removes the assertions and assumptions in {listed(boxes)}")

    def warn_of_idle_binds(self, root: Node, elaborated: set[tuple[str, str]]) -> None:
        """`elaborated` has the module and the name of each instance in the design."""
        for bind in find(root, [Kind.BindDirective]):
            owner = enclosing(bind, DEFINITIONS)
            if enclosing(bind, GENERATE) or (owner and name_of(owner) not in self.kept):
                continue
            names = [one.decl.name.valueText for one in nodes(bind.instantiation.instances) if one.decl]
            if not any((type_of(bind.instantiation), name) in elaborated for name in names):
                file, line, _ = self.printer.locate(bind.sourceRange.start)
                cause = f"`{self.top}` has no instance of `{spelling(bind.target)}`"
                self.warnings.append(f"{file}:{line}: the bind does nothing: {cause}")

    def members(self, body: list[Node]) -> str:
        return "".join(self.printer.place(one) + self.printer.text(one).lstrip() for one in body)

    def definition(self, node: Node) -> str | None:
        name = name_of(node)
        is_nested = node.parent.kind != Kind.CompilationUnit
        if not is_nested and (
            name not in self.kept or name in self.holders or self.definitions[name] is not node
        ):
            return ""
        if node.kind == Kind.ProgramDeclaration:
            raise Refusal("a program is not supported", node)
        body = nodes(node.members)
        if name in self.blackboxes:
            body = [member for member in body if member.kind in DECLARATIONS | SIGNALS]
        added = [] if is_nested else [bind.instantiation for bind in self.bound.get(name, [])]
        is_checker = node.kind == Kind.CheckerDeclaration
        head = self.checkers.header(node) if is_checker else self.printer.text(node.header)
        text = self.members(body + added)
        if name == self.top and not is_nested:
            # There, their binds can name the instances of the top module.
            for index, holder in enumerate(self.holders):
                held = self.members(nodes(self.definitions[holder].members))
                text += f"\nif (1) begin : lor$binds{index} {held} end"
            for parameter in self.parameters:
                raise Refusal(f"--param: module `{name}` has no parameter `{parameter}`")
        wires = " ".join(self.expressions.wires.get(node, []))
        return f"{head}{text}\n{wires} {'endmodule' if is_checker else node.endmodule.rawText}"

    def instance(self, node: Node) -> str | None:
        if checker := self.checkers.declared.get(type_of(node)):
            return self.checkers.instances(node, checker)
        # Without its instance, the outputs of a missing module have no driver, and so are free.
        if type_of(node) not in self.blackboxes or type_of(node) in self.definitions:
            return None
        if node.parent.kind == Kind.BindDirective:
            raise Refusal(f"--blackbox: `{type_of(node)}` is bound, and so must be defined", node)
        return as_one_member(node, ";")

    def constant(self, node: Node) -> str | None:
        """`read_slang` has no variables outside modules, not even `const` ones."""
        if node.parent.kind not in OUTERMOST or node.getFirstToken().valueText != "const":
            return None
        return self.printer.children(node).replace("const", "localparam", 1)

    def declarator(self, node: Node) -> str | None:
        owner = enclosing(node, DEFINITIONS | kinds("FunctionDeclaration GenerateBlock"))
        if owner is None or owner.kind not in DEFINITIONS:
            return None
        if node.parent.kind != Kind.ParameterDeclaration:
            is_signal = node.parent.kind in SIGNALS or node.parent.kind == Kind.ImplicitAnsiPort
            is_free = is_signal and name_of(owner) in self.blackboxes
            return self.printer.without(node, node.initializer) if is_free else None
        is_local = node.parent.keyword.valueText == "localparam"
        if is_local or name_of(owner) != self.top or node.name.valueText not in self.parameters:
            return None
        return f"{self.printer.without(node, node.initializer)} = {self.parameters.pop(node.name.valueText)}"
