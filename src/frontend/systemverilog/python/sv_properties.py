"""Spells sequences and properties as concatenations, which Yosys elaborates and `terms.rs` reads.

A term is an opening word, its operands and a closing word. A named sequence or property becomes a `let`, so
it is slang that resolves names, arguments and parameters.
"""

from __future__ import annotations

from sv_syntax import Kind, Node, Printer, kinds, nodes, spelling

# The first 40 bits of a word. The last 8 are 0 to close a term, or else the number of its operator.
SIGNATURE = 0xFA5C_96E1_B0
# The slang of Yosys 0.69 does not expect an argument to begin with `untyped`.
ANY_TYPE = "(* any *) untyped"

BINARY = kinds(
    "AndPropertyExpr AndSequenceExpr OrPropertyExpr OrSequenceExpr IntersectSequenceExpr WithinSequenceExpr "
    "ThroughoutSequenceExpr IffPropertyExpr ImpliesPropertyExpr ImplicationPropertyExpr "
    "FollowedByPropertyExpr UntilPropertyExpr UntilWithPropertyExpr SUntilPropertyExpr SUntilWithPropertyExpr"
)
PARENTHESISED = kinds("ParenthesizedPropertyExpr ParenthesizedSequenceExpr")
CLOCKED = kinds("ClockingPropertyExpr ClockingSequenceExpr")
EVENTS = kinds("SignalEventExpression ParenthesizedEventExpression BinaryEventExpression")
DECLARATIONS = kinds("PropertyDeclaration SequenceDeclaration")
UNTYPED = kinds("PropertyType SequenceType EventType")
# What makes an argument more than an expression.
TEMPORAL = (BINARY | CLOCKED | EVENTS) | kinds(
    "DelayedSequenceExpr SequenceRepetition SequenceMatchList FirstMatchSequenceExpr StrongWeakPropertyExpr "
    "UnaryPropertyExpr UnarySelectPropertyExpr AcceptOnPropertyExpr ConditionalPropertyExpr "
    "CasePropertyExpr WildcardLiteralExpression"
)


def plain(node: Node) -> Node:
    """The expression that a property is, if it has no temporal operator."""
    if node.kind == Kind.SimplePropertyExpr:
        return plain(node.expr)
    if getattr(node, "repetition", None) is not None:
        return None
    if node.kind == Kind.SimpleSequenceExpr:
        return node.expr
    return plain(node.expr) if node.kind in PARENTHESISED and node.matchList is None else None


def last_clock(node: Node) -> Node:
    """The clock that flows on from the end of a sequence, if one is written there outside any brackets."""
    if node.kind == Kind.SimplePropertyExpr:
        return last_clock(node.expr)
    if node.kind == Kind.DelayedSequenceExpr:
        return last_clock(nodes(node.elements)[-1].expr)
    return last_clock(node.expr) or node.event if node.kind in CLOCKED and node.expr else None


class Properties:
    def __init__(self, printer: Printer) -> None:
        self.printer = printer
        self.operators = [""]
        self.variables = 0
        self.none = self.term("none")
        printer.add(DECLARATIONS, self.declaration)
        printer.add([Kind.OrderedArgument, Kind.NamedArgument, Kind.EqualsAssertionArgClause], self.argument)
        printer.add([Kind.ExpressionOrDist], self.distribution)

    def term(self, operator: str, *operands: str) -> str:
        if operator not in self.operators:
            self.operators.append(operator)
        opening = SIGNATURE << 8 | self.operators.index(operator)
        return ", ".join([f"48'h{opening:x}", *operands, f"48'h{SIGNATURE << 8:x}"])

    def unsupported(self, what: str) -> str:
        """A refusal that counts only if an assertion of the design comes to it."""
        return self.term(f"unsupported {what}")

    def value(self, text: str) -> str:
        return self.term("value", f"$unsigned({text} )")

    def expression(self, node: Node) -> str:
        if node is None:
            return self.none
        if node.kind == Kind.WildcardLiteralExpression:
            return self.term("$")
        return self.value(self.printer.text(node))

    def request(self, term: str, payload: str) -> str:
        """An expression whose value lor supplies. It is a register whose input says what is wanted."""
        return f"$past({{{term}, {payload}}})"

    def argument(self, node: Node) -> str | None:
        actual = node.expr
        if actual is None or actual not in self.printer.opened:
            return None
        inner = plain(actual)
        is_temporal = actual.kind in TEMPORAL | PARENTHESISED | kinds("SimplePropertyExpr")
        if not is_temporal or (inner is not None and inner.kind != Kind.WildcardLiteralExpression):
            return None
        return self.printer.children(node, lambda _: f" {{{self.encode(actual)}}}")

    def distribution(self, node: Node) -> str:
        """Weights matter only to a simulator, except that 0 rules a value out."""
        subject, tests = self.printer.text(node.expr), []
        for item in nodes(node.distribution.items):
            weight = "1" if item.weight is None else self.printer.text(item.weight.expr)
            is_default = item.kind == Kind.DefaultDistItem
            test = "1'b1" if is_default else f"({subject} ) inside {{{self.printer.text(item.range)} }}"
            tests.append(f"({weight} ) != 0 && ({test})")
        return f"({' || '.join(tests)})"

    def specification(self, node: Node) -> str:
        text = self.encode(node.expr)
        if node.disable is not None:
            text = self.term("disable iff", self.expression(node.disable.expr), text)
        return text if node.clocking is None else self.term("@", self.event(node.clocking), text)

    def event(self, node: Node) -> str:
        if node.kind == Kind.EventControl:
            return self.term("event", self.expression(node.eventName), self.none)
        if node.kind in (Kind.EventControlWithExpression, Kind.ParenthesizedEventExpression):
            return self.event(node.expr)
        if node.kind != Kind.SignalEventExpression:
            return self.unsupported("a clock of several events")
        gate = self.expression(node.iffClause and node.iffClause.expr)
        return self.term(node.edge.valueText or "event", self.expression(node.expr), gate)

    def encode(self, node: Node) -> str:
        kind = node.kind
        if kind == Kind.SimplePropertyExpr:
            return self.encode(node.expr)
        if kind == Kind.SimpleSequenceExpr:
            return self.repeated(self.expression(node.expr), node.repetition)
        if kind in BINARY:
            right = self.encode(node.right)
            if kind in (Kind.ImplicationPropertyExpr, Kind.FollowedByPropertyExpr) and last_clock(node.left):
                right = self.term("@", self.event(last_clock(node.left)), right)
            return self.term(node.op.valueText, self.encode(node.left), right)
        if kind in PARENTHESISED:
            matched = self.matched(self.encode(node.expr), node.matchList)
            return self.repeated(matched, getattr(node, "repetition", None))
        if kind == Kind.DelayedSequenceExpr:
            return self.delayed(node)
        if kind == Kind.FirstMatchSequenceExpr:
            return self.matched(self.term("first_match", self.encode(node.expr)), node.matchList)
        if kind in CLOCKED:
            event = self.event(node.event)
            return event if node.expr is None else self.term("@", event, self.encode(node.expr))
        if kind in EVENTS:
            return self.event(node)
        if kind == Kind.StrongWeakPropertyExpr:
            return self.term(node.keyword.valueText, self.encode(node.expr))
        if kind == Kind.UnaryPropertyExpr:
            return self.term(node.op.valueText, self.encode(node.expr))
        if kind == Kind.UnarySelectPropertyExpr:
            return self.term(node.op.valueText, self.encode(node.expr), *self.bounds(node.selector))
        if kind == Kind.AcceptOnPropertyExpr:
            return self.term(node.keyword.valueText, self.expression(node.condition), self.encode(node.expr))
        if kind == Kind.ConditionalPropertyExpr:
            otherwise = self.none if node.elseClause is None else self.encode(node.elseClause.expr)
            return self.term("if", self.expression(node.condition), self.encode(node.expr), otherwise)
        return self.cases(node) if kind == Kind.CasePropertyExpr else self.expression(node)

    def cases(self, node: Node) -> str:
        items = nodes(node.items)
        defaults = [item for item in items if item.kind == Kind.DefaultPropertyCaseItem]
        text = self.encode(defaults[0].expr) if defaults else self.none
        subject = self.printer.text(node.expr)
        for item in reversed([item for item in items if item not in defaults]):
            tests = [f"({subject} ) === ({self.printer.text(label)} )" for label in nodes(item.expressions)]
            text = self.term("if", self.value(" || ".join(tests)), self.encode(item.expr), text)
        return text

    def bounds(self, selector: Node, shorthand: str = "") -> tuple[str, str]:
        if selector is None:
            return self.value("1" if shorthand == "+" else "0"), self.term("$")
        if selector.kind == Kind.BitSelect:
            return self.expression(selector.expr), self.none
        return self.expression(selector.left), self.expression(selector.right)

    def delayed(self, node: Node) -> str:
        operands = [self.none if node.first is None else self.encode(node.first)]
        for step in nodes(node.elements):
            if step.delayVal is None:
                operands += self.bounds(step.range, step.op.valueText)
            else:
                operands += [self.expression(step.delayVal), self.none]
            operands.append(self.encode(step.expr))
        return self.term("##", *operands)

    def repeated(self, operand: str, repetition: Node) -> str:
        if repetition is None:
            return operand
        sign = repetition.op.valueText
        return self.term(f"[{sign.replace('+', '*')}]", operand, *self.bounds(repetition.selector, sign))

    def matched(self, sequence: str, match_list: Node) -> str:
        for item in nodes(match_list and match_list.items):
            action = plain(item)
            while action is not None and action.kind == Kind.ParenthesizedExpression:
                action = action.expression
            if action is not None and spelling(action).startswith("$"):
                continue
            assignment = None if action is None else self.assignment(action)
            if assignment is None:
                return self.unsupported("a call in the match list of a sequence")
            target, value = assignment
            sequence = self.term("=", sequence, self.value(target), self.value(f"$bits({target})'({value} )"))
        return sequence

    def assignment(self, node: Node) -> tuple[str, str] | None:
        if node.kind.name.endswith("crementExpression"):
            target = self.printer.text(node.operand)
            return target, f"{target} {node.operatorToken.valueText[0]} 1"
        if not node.kind.name.endswith("AssignmentExpression"):
            return None
        target, value = self.printer.text(node.left), self.printer.text(node.right)
        operator = node.operatorToken.valueText[:-1]
        return target, f"{target} {operator} ({value} )" if operator else value

    def declaration(self, node: Node, new_name: str | None = None, clock: str | None = None) -> str:
        is_sequence = node.kind == Kind.SequenceDeclaration
        body = self.encode(node.seqExpr) if is_sequence else self.specification(node.propertySpec)
        if clock is not None:
            body = self.term("@", clock, body)
        formals, passed = [], []
        variables: list[tuple[str, str, str | None]] = []
        written, direction = ANY_TYPE, None
        for port in nodes(node.portList and node.portList.ports):
            name = port.name.rawText
            if spelling(port.type):
                written = ANY_TYPE if port.type.kind in UNTYPED else self.printer.text(port.type)
            dimensions = "".join(map(self.printer.text, nodes(port.dimensions)))
            default = "" if port.defaultValue is None else self.printer.text(port.defaultValue)
            formals.append(f"{written} {name} {dimensions}{default}")
            # That of a local argument, which the next has too if it is a bare name.
            if port.local or spelling(port.type):
                direction = (port.direction.valueText or "input") if port.local else None
            actual = f"{name}$actual" if direction else name
            passed.append((actual, name))
            if direction:
                variables.append((written, name, None if direction == "output" else actual))
            if direction in ("output", "inout"):
                body = self.term("=", body, self.value(actual), self.value(f"$bits({actual})'({name} )"))
        for declared in nodes(node.variables):
            for one in nodes(declared.declarators):
                start = one.initializer and self.printer.text(one.initializer.expr)
                variables.append((self.printer.text(declared.type), one.name.rawText, start))
                if nodes(one.dimensions):
                    body = self.unsupported("a local variable that is an unpacked array")
        head = f"let {new_name or node.name.rawText} ({', '.join(formals)})"
        if not variables:
            return f"{head} = {{{body}}};"
        return self.with_variables(head, body, passed, variables)

    def with_variables(
        self,
        head: str,
        body: str,
        passed: list[tuple[str, str]],
        variables: list[tuple[str, str, str | None]],
    ) -> str:
        """Local variables are further arguments of an inner `let`, so that they have their types."""
        formals = [f"{ANY_TYPE} {formal} " for formal, _ in passed]
        actuals = [f"{actual} " for _, actual in passed]
        for written, name, start in reversed(variables):
            self.variables += 1
            identity = self.term("variable", self.value(str(self.variables)))
            formals.append(f"{written} {name} ")
            actuals.append(f"$bits({written})'({self.request(identity, f'{{$bits({written}){{1 > 1}}}}')})")
            first = self.value(f"$bits({name} )'({start} )") if start else self.none
            body = self.term("local", self.value(name), first, body)
        inner = f"lor$body{self.variables}"
        return f"let {inner}({', '.join(formals)}) = {{{body}}}; {head} = {inner}({', '.join(actuals)});"
