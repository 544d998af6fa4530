// Statements, event controls, sequences and properties.
#include "effects.h"

#include "slang/syntax/AllSyntax.h"

namespace lor {

namespace {

// What a node may assign, and the assertions in it, through all the subroutines that it calls.
struct Effects : ASTVisitor<Effects, VisitFlags::AllGood> {
    std::vector<const ValueSymbol*> assigned;
    std::vector<std::pair<const Statement*, AssertionKind>> checks;
    std::set<const Symbol*> called;
    // Whether it may wait, or jump out of itself.
    bool diverts = false;
    int depth = 0;
    bool isInSequence = false;

    template<typename Jump>
        requires IsAnyOf<Jump, ReturnStatement, BreakStatement, ContinueStatement>
    void handle(const Jump& jump) {
        diverts |= depth == 0;
        visitDefault(jump);
    }

    template<typename Wait>
        requires IsAnyOf<Wait, DisableStatement, TimedStatement, WaitStatement, WaitForkStatement, WaitOrderStatement>
    void handle(const Wait& wait) {
        diverts = true;
        visitDefault(wait);
    }

    void target(const Expression& expression) {
        expression.visit(makeVisitor([&](auto& visitor, const ValueExpressionBase& value) { name(visitor, value); },
                                     [&](auto& visitor, const ElementSelectExpression& it) { it.value().visit(visitor); },
                                     [&](auto& visitor, const RangeSelectExpression& it) { it.value().visit(visitor); }));
    }

    void name(auto& visitor, const ValueExpressionBase& value) {
        auto port = value.symbol.as_if<ModportPortSymbol>();
        if (port && port->getConnectionExpr())
            port->getConnectionExpr()->visit(visitor);
        else if (value.symbol.kind == SymbolKind::ClockVar && value.symbol.getInitializer())
            value.symbol.getInitializer()->visit(visitor);
        else if (value.symbol.kind == SymbolKind::Net || value.symbol.kind == SymbolKind::Variable ||
                 value.symbol.kind == SymbolKind::FormalArgument)
            assigned.push_back(&value.symbol);
    }

    void handle(const AssignmentExpression& assignment) {
        target(assignment.left());
        auto timing = assignment.timingControl;
        diverts |= timing && timing->kind != TimingControlKind::Delay && assignment.isBlocking();
        visitDefault(assignment);
    }

    void handle(const UnaryExpression& unary) {
        if (OpInfo::isLValue(unary.op))
            target(unary.operand());
        visitDefault(unary);
    }

    void handle(const CallExpression& call) {
        auto callee = call.isSystemCall() ? nullptr : std::get<0>(call.subroutine);
        auto arguments = call.arguments();
        if (callee && callsBack(*callee))
            throw Unbounded{"a DPI call that may call the design back", call.sourceRange};
        bool randomizes = !callee && call.getSubroutineName() == "randomize" && !arguments.empty() &&
                          arguments[0]->type->isClass();
        if (randomizes || (callee && callee->isVirtual()))
            throw Unbounded{"a virtual method", call.sourceRange};
        if (changesFirstArgument(call))
            target(*arguments[0]);
        for (size_t at = 0; at < arguments.size(); at++) {
            bool isReference = callee && at < callee->getArguments().size() &&
                               callee->getArguments()[at]->direction == ArgumentDirection::Ref;
            if (isReference || (!callee && (call.hasOutputArgs() || call.getSubroutineName() == "randomize")))
                target(*arguments[at]);
        }
        if (callee && called.insert(callee).second) {
            depth++;
            callee->getBody().visit(*this);
            depth--;
        }
        visitDefault(call);
    }

    void handle(const ArbitrarySymbolExpression& name) {
        if (name.type->isVirtualInterfaceOrArray())
            throw Unbounded{"a virtual interface", name.sourceRange};
    }

    // The code of a `randsequence` is in the blocks of its productions.
    void handle(const RandSequenceStatement& statement) {
        bool outer = std::exchange(isInSequence, true);
        for (auto production : statement.productions)
            production->visit(*this);
        isInSequence = outer;
    }

    void handle(const StatementBlockSymbol& block) {
        if (auto statement = block.tryGetStatement(); statement && isInSequence)
            statement->visit(*this);
        visitDefault(block);
    }

    void handle(const ProceduralDeassignStatement& release) { target(release.lvalue); }

    template<typename Check>
        requires IsAnyOf<Check, ImmediateAssertionStatement, ConcurrentAssertionStatement>
    void handle(const Check& check) {
        if (std::ranges::none_of(checks, [&](auto& it) { return it.first == &check; }))
            checks.emplace_back(&check, check.assertionKind);
        visitDefault(check);
    }

    void handle(const ProceduralCheckerStatement& statement) {
        for (auto instance : statement.instances) {
            if (auto checker = instance->as_if<CheckerInstanceSymbol>())
                checker->body.visit(*this);
            else
                instance->visit(*this);
        }
    }

    void handle(const NetAliasSymbol& alias) {
        for (auto net : alias.getNetReferences())
            target(*net);
    }

    void handle(const ClockVarSymbol& signal) {
        if (signal.direction != ArgumentDirection::In && signal.getInitializer())
            target(*signal.getInitializer());
    }
};

// Gives an operand the type of its context, which slang lets only an expression do.
struct Context : Expression {
    static const Expression& give(const ASTContext& context, const Expression& operand, const Type& type) {
        auto result = const_cast<Expression*>(&operand);
        if (operand.type->isIntegral())
            contextDetermined(context, result, nullptr, type, operand.sourceRange);
        return *result;
    }
};

} // namespace

template<typename Node>
void Writer::effects(std::string_view what, const Node& node, SourceRange range) {
    Effects effects;
    node.visit(effects);
    varying++;
    wrapped("Unsupported", [&] {
        row(what, range, all(effects.assigned),
            each(effects.checks, [&](auto& it) { check(*it.first, it.second); }), effects.diverts);
    });
}

void Writer::unsupported(std::string_view what, const Expression& expression) {
    // An invalid expression has no range of its own.
    auto written = &expression;
    while (written->kind == ExpressionKind::Invalid && written->as<InvalidExpression>().child)
        written = written->as<InvalidExpression>().child;
    effects(what, expression, written->sourceRange);
}

void Writer::unsupported(std::string_view what, const Statement& statement) {
    effects(what, statement, statement.sourceRange);
}

void Writer::unsupported(std::string_view what, const Symbol& symbol) {
    effects(what, symbol, SourceRange(symbol.location, symbol.location));
}

size_t Writer::block(const Symbol& symbol) {
    return blockIndices.emplace(&symbol, blockIndices.size()).first->second;
}

// What names an assertion: its keyword, its label, and its text without the action block.
void Writer::check(const Statement& statement, AssertionKind kind) {
    auto range = statement.sourceRange;
    auto written = statement.syntax;
    if (auto immediate = written ? written->as_if<syntax::ImmediateAssertionStatementSyntax>() : nullptr)
        range = {range.start(), immediate->expr->sourceRange().end()};
    if (auto concurrent = written ? written->as_if<syntax::ConcurrentAssertionStatementSyntax>() : nullptr)
        range = {range.start(), concurrent->closeParen.range().end()};
    auto label = written && written->label ? std::optional(written->label->name.valueText()) : std::nullopt;
    row(toString(kind), label, range);
}

void Writer::put(const Statement& statement) {
    auto invalid = statement.as_if<InvalidStatement>();
    row((invalid && invalid->child ? *invalid->child : statement).sourceRange, [&] { action(statement); });
}

void Writer::action(const Statement& statement) {
    using Kind = StatementKind;
    switch (statement.kind) {
        case Kind::Empty:
            return put("Empty");
        case Kind::List:
            return wrapped("List", all(statement.as<StatementList>().list));
        case Kind::Block: {
            auto& it = statement.as<BlockStatement>();
            if (it.blockKind != StatementBlockKind::Sequential)
                return unsupported("a `fork`", statement);
            if (!it.blockSymbol || it.blockSymbol->name.empty())
                return action(it.body);
            return variant("Block", block(*it.blockSymbol), it.blockSymbol->name, it.body);
        }
        case Kind::ExpressionStatement:
            return wrapped("Evaluate", statement.as<ExpressionStatement>().expr);
        case Kind::VariableDeclaration:
            return wrapped("Declare", static_cast<const ValueSymbol&>(statement.as<VariableDeclStatement>().symbol));
        case Kind::Return:
            return wrapped("Return", statement.as<ReturnStatement>().expr);
        case Kind::Continue:
            return put("Continue");
        case Kind::Break:
            return put("Break");
        case Kind::Disable:
            if (auto target = statement.as<DisableStatement>().target.getSymbolReference())
                return wrapped("Disable", block(*target));
            return unsupported("a `disable` of something unknown", statement);
        case Kind::Conditional: {
            auto& it = statement.as<ConditionalStatement>();
            if (it.conditions.size() > 1 || it.conditions[0].pattern)
                return unsupported("a pattern", statement);
            return variant("If", *it.conditions[0].expr, it.ifTrue, it.ifFalse);
        }
        case Kind::Case: {
            auto& it = statement.as<CaseStatement>();
            auto has = [&](std::string_view name) {
                return std::ranges::any_of(design.compilation->getAttributes(statement),
                                           [&](auto attribute) { return attribute->name == name; });
            };
            using Check = UniquePriorityCheck;
            return variant("Case", toString(it.condition), it.expr,
                           each(it.items, [&](auto& item) { row(all(item.expressions), *item.stmt); }), it.defaultCase,
                           it.check == Check::Unique || it.check == Check::Unique0 || has("parallel_case"),
                           it.check == Check::Unique || it.check == Check::Priority || has("full_case"));
        }
        case Kind::ForLoop: {
            auto& it = statement.as<ForLoopStatement>();
            return variant("For", all(it.initializers), it.stopExpr, all(it.steps), it.body);
        }
        case Kind::WhileLoop: {
            auto& it = statement.as<WhileLoopStatement>();
            return variant("For", raw(""), it.cond, raw(""), it.body);
        }
        case Kind::ForeverLoop:
            return variant("For", raw(""), [&] { null(); }, raw(""), statement.as<ForeverLoopStatement>().body);
        case Kind::DoWhileLoop: {
            auto& it = statement.as<DoWhileLoopStatement>();
            return variant("DoWhile", it.cond, it.body);
        }
        case Kind::RepeatLoop: {
            auto& it = statement.as<RepeatLoopStatement>();
            return variant("Repeat", it.count, it.body);
        }
        case Kind::ForeachLoop: {
            auto& it = statement.as<ForeachLoopStatement>();
            if (std::ranges::any_of(it.loopDims, [](auto& it) { return it.loopVar && !it.range; }))
                return unsupported("a `foreach` over an array of a size that may vary", statement);
            auto dimension = [&](auto& it) {
                if (it.loopVar)
                    row(static_cast<const ValueSymbol&>(*it.loopVar), it.range->left, it.range->right);
            };
            return variant("Foreach", each(it.loopDims, dimension), it.body);
        }
        case Kind::Timed: {
            auto& it = statement.as<TimedStatement>();
            return variant("Timed", it.timing, it.stmt);
        }
        case Kind::Wait:
            return variant("Timed", "Other", statement.as<WaitStatement>().stmt);
        case Kind::ImmediateAssertion: {
            auto& it = statement.as<ImmediateAssertionStatement>();
            return variant("Immediate", [&] { check(it, it.assertionKind); }, it.cond, it.ifTrue, it.ifFalse);
        }
        case Kind::ConcurrentAssertion: {
            auto& it = statement.as<ConcurrentAssertionStatement>();
            // A checker with no default of its own has that of the place where it is instantiated.
            auto clocking = design.compilation->getDefaultClocking(*scope);
            auto disable = design.compilation->getDefaultDisable(*scope);
            for (auto outer = scope; outer; outer = outer->asSymbol().getParentScope()) {
                if (auto checker = outer->asSymbol().as_if<CheckerInstanceBodySymbol>()) {
                    outer = checker->parentInstance->getParentScope();
                    clocking = clocking ? clocking : design.compilation->getDefaultClocking(*outer);
                    disable = disable ? disable : design.compilation->getDefaultDisable(*outer);
                    break;
                }
            }
            return variant("Concurrent", [&] { check(it, it.assertionKind); }, it.propertySpec,
                           clocking ? &clocking->as<ClockingBlockSymbol>().getEvent() : nullptr, disable, it.ifTrue,
                           it.ifFalse);
        }
        case Kind::ProceduralAssign: {
            auto& it = statement.as<ProceduralAssignStatement>();
            if (!it.isForce)
                return unsupported("an `assign` in a process", statement);
            return wrapped("Force", it.assignment);
        }
        case Kind::ProceduralDeassign: {
            auto& it = statement.as<ProceduralDeassignStatement>();
            if (!it.isRelease)
                return unsupported("a `deassign`", statement);
            return wrapped("Release", it.lvalue);
        }
        case Kind::WaitFork:
        case Kind::WaitOrder:
            return variant("Timed", "Other",
                           [&] { row(statement.sourceRange, [&] { unsupported("a `wait`", statement); }); });
        case Kind::PatternCase:
            return unsupported("a pattern", statement);
        case Kind::DisableFork:
            return unsupported("a `disable fork`", statement);
        case Kind::EventTrigger:
            return unsupported("a named event", statement);
        case Kind::RandCase:
        case Kind::RandSequence:
            return unsupported("a `randcase` or `randsequence`", statement);
        case Kind::ProceduralChecker:
            return unsupported("a checker in a process", statement);
        case Kind::Invalid: {
            // slang reports no error for a reversed range in an arm that a constant rules out. It marks all around
            // that as invalid, but keeps it.
            auto inner = statement.as<InvalidStatement>().child;
            bool isWhole = inner && (inner->kind == Kind::Invalid || inner->kind == Kind::List || inner->kind == Kind::Block ||
                                     inner->kind == Kind::Timed || inner->kind == Kind::Conditional ||
                                     inner->kind == Kind::ForLoop);
            return isWhole ? action(*inner) : put("Invalid");
        }
    }
}

void Writer::put(const TimingControl& timing) {
    using Kind = TimingControlKind;
    switch (timing.kind) {
        case Kind::Delay:
        case Kind::Delay3:
        case Kind::OneStepDelay:
            return put("Delay");
        case Kind::ImplicitEvent:
            return put("Implicit");
        case Kind::EventList:
            return wrapped("List", all(timing.as<EventListControl>().events));
        case Kind::SignalEvent: {
            auto& event = timing.as<SignalEventControl>();
            auto call = event.expr.as_if<CallExpression>();
            auto name = call && call->isSystemCall() ? call->getSubroutineName() : "";
            auto symbol = name == "$global_clock" ? design.compilation->getGlobalClockingAndNoteUse(*scope)
                                                  : event.expr.getSymbolReference();
            if (auto clocking = symbol ? symbol->as_if<ClockingBlockSymbol>() : nullptr)
                return variant("Gated", clocking->getEvent(), event.iffCondition);
            if (name == "$global_clock" || name == "$inferred_clock")
                return variant("Gated", name == "$global_clock" ? "Global" : "Inferred", event.iffCondition);
            return variant("Gated", [&] { variant("Edge", toString(event.edge), event.expr); }, event.iffCondition);
        }
        case Kind::RepeatedEvent:
        case Kind::CycleDelay:
        case Kind::BlockEventList:
        case Kind::Invalid:
            return put("Other");
    }
}

void Writer::repeated(const std::optional<SequenceRepetition>& repetition, const std::function<void()>& operand) {
    if (!repetition)
        return operand();
    auto kind = repetition->kind == SequenceRepetition::Consecutive ? "Consecutive"
                : repetition->kind == SequenceRepetition::GoTo      ? "Goto"
                                                                    : "Nonconsecutive";
    variant("Repeat", kind, repetition->range, operand);
}

// An instance of a named sequence or property. slang has put the arguments in its body.
void Writer::named(const AssertionInstanceExpression& instance) {
    if (instance.isRecursiveProperty)
        return wrapped("Unsupported", "a recursive property");
    auto local = [&](const LocalAssertionVarSymbol* variable) {
        const Expression* actual = nullptr;
        for (auto& [formal, argument] : instance.arguments) {
            if (auto expression = std::get_if<const Expression*>(&argument); formal == variable->formalPort && expression)
                actual = *expression;
        }
        auto direction = variable->formalPort ? *variable->formalPort->direction : ArgumentDirection::In;
        row(static_cast<const ValueSymbol&>(*variable), toString(direction), actual);
    };
    auto parent = instance.symbol.getParentScope();
    auto clocking = parent ? parent->asSymbol().as_if<ClockingBlockSymbol>() : nullptr;
    variant("Instance", each(instance.localVars, local), [&] {
        clocking ? variant("Clocked", clocking->getEvent(), instance.body) : put(instance.body);
    });
}

// Parentheses end the scope of a clock, as an instance does.
void Writer::put(const AssertionExpr& property) {
    if (property.isParenthesized())
        variant("Instance", raw(""), [&] { temporal(property); });
    else
        temporal(property);
}

void Writer::temporal(const AssertionExpr& property) {
    using Kind = AssertionExprKind;
    switch (property.kind) {
        case Kind::Simple: {
            auto& it = property.as<SimpleAssertionExpr>();
            auto instance = it.expr.as_if<AssertionInstanceExpression>();
            return repeated(it.repetition, [&] { instance ? named(*instance) : wrapped("Boolean", it.expr); });
        }
        case Kind::SequenceConcat: {
            auto& elements = property.as<SequenceConcatExpr>().elements;
            return wrapped("Concatenation", each(elements, [&](auto& element) {
                row(element.delayRange.start().valid() ? &element.delay : nullptr, *element.sequence);
            }));
        }
        case Kind::SequenceWithMatch: {
            auto& it = property.as<SequenceWithMatchExpr>();
            return repeated(it.repetition, [&] { variant("Matched", it.expr, all(it.matchItems)); });
        }
        case Kind::FirstMatch: {
            auto& it = property.as<FirstMatchAssertionExpr>();
            return wrapped("FirstMatch", [&] { variant("Matched", it.seq, all(it.matchItems)); });
        }
        case Kind::Unary: {
            auto& it = property.as<UnaryAssertionExpr>();
            return variant("Unary", toString(it.op), it.range, it.expr);
        }
        case Kind::Binary: {
            auto& it = property.as<BinaryAssertionExpr>();
            return variant("Binary", toString(it.op), it.left, it.right);
        }
        case Kind::Clocking: {
            auto& it = property.as<ClockingAssertionExpr>();
            return variant("Clocked", it.clocking, it.expr);
        }
        case Kind::StrongWeak: {
            auto& it = property.as<StrongWeakAssertionExpr>();
            return variant("Strength", it.strength == StrongWeakAssertionExpr::Strong, it.expr);
        }
        case Kind::Abort: {
            auto& it = property.as<AbortAssertionExpr>();
            return variant("Abort", it.condition, it.action == AbortAssertionExpr::Accept, it.isSync, it.expr);
        }
        case Kind::Conditional: {
            auto& it = property.as<ConditionalAssertionExpr>();
            return variant("If", it.condition, it.ifExpr, it.elseExpr);
        }
        case Kind::Case: {
            // slang leaves these at their own widths, though the standard gives all that of the widest.
            auto& it = property.as<CaseAssertionExpr>();
            bitwidth_t width = it.expr.type->getBitWidth();
            bool isSigned = it.expr.type->isSigned();
            for (auto& item : it.items) {
                for (auto expression : item.expressions) {
                    width = std::max(width, expression->type->getBitWidth());
                    isSigned &= expression->type->isSigned();
                }
            }
            bitmask<IntegralFlags> flags = IntegralFlags::FourState;
            auto& common = design.compilation->getType(width, isSigned ? flags | IntegralFlags::Signed : flags);
            auto widened = [&](const Expression* expression) {
                put(Context::give(ASTContext(*scope, LookupLocation::max), *expression, common));
            };
            return variant("Case", [&] { widened(&it.expr); },
                           each(it.items, [&](auto& item) { row(each(item.expressions, widened), *item.body); }),
                           it.defaultCase);
        }
        case Kind::DisableIff: {
            auto& it = property.as<DisableIffAssertionExpr>();
            return variant("DisableIff", it.condition, it.expr);
        }
        case Kind::Invalid:
            return wrapped("Unsupported", "a part that slang does not accept");
    }
}

} // namespace lor
