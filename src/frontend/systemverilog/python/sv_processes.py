"""Puts the markers of a process where `read_slang` can elaborate them, and drops what only simulates."""

from __future__ import annotations

import re

from pyslang import syntax
from sv_assertions import CONCURRENT, STATEMENTS, SUBROUTINES, Assertions, described
from sv_syntax import (
    Kind,
    Node,
    Printer,
    Refusal,
    as_one_member,
    enclosing,
    find,
    kinds,
    nodes,
    spelling,
    with_ancestors,
)

PROCESSES = kinds("AlwaysBlock AlwaysFFBlock AlwaysCombBlock AlwaysLatchBlock InitialBlock FinalBlock")
BLOCKING = kinds(
    "AssignmentExpression AddAssignmentExpression SubtractAssignmentExpression MultiplyAssignmentExpression "
    "DivideAssignmentExpression ModAssignmentExpression AndAssignmentExpression OrAssignmentExpression "
    "XorAssignmentExpression LogicalLeftShiftAssignmentExpression LogicalRightShiftAssignmentExpression "
    "ArithmeticLeftShiftAssignmentExpression ArithmeticRightShiftAssignmentExpression "
    "PostincrementExpression PostdecrementExpression UnaryPreincrementExpression UnaryPredecrementExpression"
)
WRITES = BLOCKING | {Kind.NonblockingAssignmentExpression, Kind.Declarator}
NAMES = kinds("IdentifierName IdentifierSelectName")
CALLS = kinds("ExpressionStatement VoidCastedCallStatement")
WAITS = kinds("TimingControlStatement WaitStatement")
DELAYS = kinds("DelayControl Delay3")
BRANCHES = kinds(
    "ConditionalStatement ElseClause CaseStatement StandardCaseItem DefaultCaseItem ForLoopStatement "
    "ForeachLoopStatement"
)
REPORTING = re.compile(
    r"\$(f?(display|write|strobe|monitor)[bho]?|info|warning|error|fatal|finish|stop|dump\w+|timeformat"
    r"|value\$plusargs)\b"
)


def targets(node: Node) -> list[str]:
    """The variables that an assignment or a declarator writes."""
    if node.kind == Kind.Declarator:
        return [node.name.valueText]
    if node.kind == Kind.ConcatenationExpression:
        return [name for part in nodes(node.expressions) for name in targets(part)]
    if node.kind in WRITES:
        return targets(node.left if hasattr(node, "left") else node.operand)
    return [node.getFirstToken().valueText]


def in_loop_header(node: Node) -> bool:
    return node.parent.kind in (Kind.ForLoopStatement, Kind.ForVariableDeclaration)


def disjuncts(node: Node) -> list[Node]:
    return disjuncts(node.left) + disjuncts(node.right) if node.kind == Kind.LogicalOrExpression else [node]


def is_clocked(process: Node) -> bool:
    if process.kind == Kind.InitialBlock or process.statement.kind != Kind.TimingControlStatement:
        return False
    events = find(process.statement.timingControl, [Kind.SignalEventExpression])
    return any(event.edge.valueText or spelling(event) == "$global_clock" for event in events)


class Processes:
    def __init__(self, printer: Printer, assertions: Assertions, root: Node) -> None:
        self.printer = printer
        self.assertions = assertions
        # What the process that is being printed has in the place of each of its assertions.
        self.replaced: dict[Node, str] = {}
        printer.add(PROCESSES, self.process)
        printer.add(STATEMENTS, lambda node: self.replaced.get(node) or assertions.unmarked(node))
        printer.add(CALLS, lambda node: ";" if self.only_reports(node) else None)
        printer.add([Kind.NonblockingAssignmentExpression], self.nonblocking)
        printer.add([Kind.CaseStatement, Kind.ConditionalStatement], self.branches)
        printer.add(DELAYS, self.delay)
        printer.add(SUBROUTINES, self.subroutine)
        printer.reach(find(root, PROCESSES | STATEMENTS | DELAYS | SUBROUTINES | CALLS))

    def refuse_effects(self, module: Node) -> None:
        """Action blocks are left out, which must change nothing that the design reads."""
        writes = [write for block in find(module, [Kind.ActionBlock]) for write in find(block, WRITES)]
        written = {
            name: write for write in writes if write.kind != Kind.Declarator for name in targets(write)
        }
        for use in find(module, NAMES) if written else ():
            name, statement = use.identifier.valueText, enclosing(use, kinds("ExpressionStatement"))
            is_idle = enclosing(use, kinds("ActionBlock FinalBlock InitialBlock")) is not None
            if (
                name in written
                and not is_idle
                and not (statement is not None and self.only_reports(statement))
            ):
                cause = f"an action block assigns `{name}`, which the design uses. That is not supported"
                raise Refusal(cause, written[name])

    def only_reports(self, node: Node) -> bool:
        return REPORTING.match(node.expr.getFirstToken().valueText) is not None

    def process(self, node: Node) -> str:
        found = find(node, STATEMENTS)
        for statement in found:
            if enclosing(statement, STATEMENTS) is not None:
                raise Refusal(f"{described(statement)} is in the action block of another", statement)
        if node.kind == Kind.FinalBlock:
            return self.skip(node, found, "it is in a `final` block")
        work = find(node, CALLS)
        is_idle = all(self.only_reports(one) or enclosing(one, STATEMENTS) for one in work)
        if node.kind == Kind.InitialBlock and is_idle and find(node, DELAYS):
            return self.skip(node, found, "it waits for a delay, which only a simulator has")
        wires, moved = [], []
        clocked = is_clocked(node)
        sampled = bool(found) and not all(map(in_loop_header, find(node, BLOCKING)))
        for statement in found:
            is_concurrent = statement.kind in CONCURRENT
            if clocked or (node.kind != Kind.InitialBlock and not is_concurrent):
                self.replaced[statement] = self.assertions.marker(statement, sampled and is_concurrent)
            elif (copy := self.moved(node, statement)) is not None:
                self.replaced[statement] = ";"
                moved.append(self.printer.place(statement) + copy)
            else:
                continue
            wires.append(self.assertions.declare(statement))
        process = "" if is_idle and len(moved) == len(found) else self.printer.children(node)
        text = " ".join([*wires, process, *moved])
        return as_one_member(node, text) if wires or not process else text

    def skip(self, process: Node, statements: list[Node], reason: str) -> str:
        for statement in statements:
            self.assertions.leave_unchecked(statement, reason)
        return as_one_member(process, " ".join(map(self.assertions.declare, statements)) or ";")

    def moved(self, process: Node, statement: Node) -> str | None:
        """A process of its own for `statement`, unless it needs the values that this process computes."""
        kept = with_ancestors([statement, *find(process, [Kind.JumpStatement])])
        body = process.statement
        if process.kind != Kind.InitialBlock and body.kind == Kind.TimingControlStatement:
            body = body.statement
        if find(body, WAITS):
            raise Refusal(
                f"{described(statement)} is in a block that waits, which is not supported", statement
            )
        in_order = find(process, WRITES | {statement.kind})
        writes = [node for node in in_order if node.kind in WRITES and not in_loop_header(node)]
        if statement.kind not in CONCURRENT:
            read = self.outline(body, statement, kept, spelling(statement.expr))
            if {name for node in writes for name in targets(node)} & set(re.findall(r"[\w$]+", read)):
                return None
            return f"always_comb {self.outline(body, statement, kept, self.assertions.marker(statement))}"
        later = in_order[in_order.index(statement) :]
        unstable = {name for w in writes if w in later or w.kind == Kind.Declarator for name in targets(w)}
        if clash := unstable & set(re.findall(r"[\w$]+", self.outline(body, statement, kept, ";"))):
            cause = f"{described(statement)} is under a condition on `{min(clash)}`, which this block changes"
            raise Refusal(f"{cause}. That is supported only in a clocked block", statement)
        copy = self.outline(body, statement, kept, self.assertions.marker(statement))
        return f"always @(posedge {self.assertions.wire(statement)}) {copy}"

    def outline(self, node: Node, statement: Node, kept: set[Node], text: str) -> str:
        """The branches and loops of `node` that lead to `statement`, with `text` in its place."""
        if node is statement:
            return f" {text} "
        if node.kind == Kind.NamedLabel:
            return " "
        if isinstance(node, syntax.StatementSyntax) and node not in kept:
            return " ; "
        if node.kind == Kind.SequentialBlockStatement:
            inner = [self.outline(item, statement, kept, text) for item in nodes(node.items) if item in kept]
            return f" begin {''.join(inner)} end "
        if node.kind in BRANCHES:
            copy = self.printer.children(node, lambda child: self.outline(child, statement, kept, text))
            return " " + without_qualifier(node, copy)
        if node in kept and node.kind != Kind.JumpStatement:
            word = node.getFirstToken().valueText
            raise Refusal(f"{described(statement)} is under `{word}`, which is not supported", statement)
        return self.printer.text(node)

    def nonblocking(self, node: Node) -> str | None:
        process = enclosing(node, PROCESSES)
        if process is None or process.kind != Kind.InitialBlock:
            return None
        return f"{self.printer.text(node.left)} = {self.printer.text(node.right)}"

    def delay(self, node: Node) -> str | None:
        """A delay that orders the statements of a process stays, and is refused."""
        if node.parent.kind != Kind.TimingControlStatement:
            return ""
        process = enclosing(node, PROCESSES)
        return "" if process is not None and is_clocked(process) else None

    def branches(self, node: Node) -> str | None:
        """With `unique` or `priority`, Yosys takes the result as undefined where no branch applies, or two.

        A simulator takes the first that applies, or else none. That differs only for a variable that has no
        value yet, in a process that cannot hold one.
        """
        if not node.uniqueOrPriority:
            return self.mixed_reset(node) if node.kind == Kind.ConditionalStatement else None
        text = self.printer.children(node)
        process = enclosing(node, PROCESSES)
        if node.kind == Kind.CaseStatement and process is not None and not is_clocked(process):
            in_order = find(process, BLOCKING | {Kind.CaseStatement})
            before = in_order[: in_order.index(node)]
            assigned = {name for one in before if one.kind in BLOCKING for name in targets(one)}
            if any(name not in assigned for one in find(node, BLOCKING) for name in targets(one)):
                return text.replace(node.uniqueOrPriority.rawText, "priority", 1)
        return without_qualifier(node, text)

    def mixed_reset(self, node: Node) -> str | None:
        """Splits `if (!rst_n || clear)`, where `rst_n` is asynchronous, into two conditions."""
        timed = node.parent
        while timed.kind == Kind.SequentialBlockStatement and len(nodes(timed.items)) == 1:
            timed = timed.parent
        if timed.kind != Kind.TimingControlStatement or find(node.statement, STATEMENTS):
            return None
        signals = [spelling(one.expr) for one in find(timed.timingControl, [Kind.SignalEventExpression])]
        terms = disjuncts(nodes(node.predicate.conditions)[0].expr)
        resets = [term for term in terms if spelling(term).strip("!~() ") in signals]
        if len(signals) != 2 or len(resets) != 1 or len(terms) == 1:
            return None
        others = " || ".join(self.printer.text(term) for term in terms if term not in resets)
        then = self.printer.text(node.statement)
        otherwise = "" if node.elseClause is None else self.printer.text(node.elseClause)
        return f"if ({self.printer.text(resets[0])} ) begin {then} end else if ({others} ) {then} {otherwise}"

    def subroutine(self, node: Node) -> str | None:
        """`read_slang` shares the variables of a static function among its calls, as registers or wires."""
        if node.prototype.lifetime:
            return None
        keyword = node.prototype.keyword.rawText
        return self.printer.children(node).replace(keyword, f"{keyword} automatic", 1)


def without_qualifier(node: Node, text: str) -> str:
    qualifier = getattr(node, "uniqueOrPriority", None)
    return re.sub(rf"\b{qualifier.rawText}\b", "", text, count=1) if qualifier else text
