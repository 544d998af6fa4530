// Expressions. One whose operands are all constant is written as its value, by slang's own evaluator.
#include "effects.h"

#include "slang/ast/SystemSubroutine.h"

namespace lor {

namespace {

// Calls whose value may be known though their arguments' values are not.
const std::set<std::string_view> QUERIES = {"$bits", "$size",      "$left",       "$right",
                                            "$low",  "$high",      "$increment",  "$dimensions",
                                            "$unpacked_dimensions", "$isunbounded", "$typename",
                                            "first", "last",       "num"};

// Calls that name scopes and assertions, and not values.
const std::set<std::string_view> CONTROLS = {"$assertoff", "$asserton", "$assertkill", "$assertcontrol"};

// A literal such as `'bz` fills the width of its context (IEEE 1800, 5.7.1), where slang stops at 32 bits.
std::optional<SVInt> extendedUnknown(const ConversionExpression& conversion) {
    auto literal = conversion.operand().as_if<IntegerLiteral>();
    if (!literal || !literal->isDeclaredUnsized || !conversion.type->isIntegral())
        return std::nullopt;
    auto value = literal->getValue();
    auto width = conversion.type->getBitWidth();
    if (width <= value.getBitWidth() || !value[int32_t(value.getBitWidth() - 1)].isUnknown())
        return std::nullopt;
    value = value.sext(width);
    value.setSigned(conversion.type->isSigned());
    return value;
}

bool hasVaryingSize(const StreamingConcatenationExpression& stream) {
    return !stream.isFixedSize() || std::ranges::any_of(stream.streams(), [](auto& part) { return part.withExpr; });
}

} // namespace

void Writer::put(const Expression& expression) {
    // A port of a modport stands for an expression in its interface.
    if (auto value = expression.as_if<ValueExpressionBase>()) {
        auto port = value->symbol.as_if<ModportPortSymbol>();
        if (port && port->getConnectionExpr())
            return put(*port->getConnectionExpr());
        auto given = value->symbol.kind == SymbolKind::Parameter ? value->symbol.getInitializer() : nullptr;
        if (auto widened = given ? given->as_if<ConversionExpression>() : nullptr; widened && extendedUnknown(*widened))
            return put(*given);
    }
    if (isActual(expression)) {
        // slang's evaluator would take it at the width of its context.
        varying++;
        return actual(expression, *expression.type, false);
    }
    size_t start = out.size(), before = varying;
    // A stream has no type of its own.
    if (auto stream = expression.as_if<StreamingConcatenationExpression>(); stream && stream->isFixedSize()) {
        auto width = bitwidth_t(std::min<uint64_t>(stream->getBitstreamWidth(), SVInt::MAX_BITS));
        auto& type = design.compilation->getType(std::max<bitwidth_t>(width, 1), IntegralFlags::FourState);
        return row(type, [&] { operation(expression); });
    }
    // Nor has a `dist`.
    row(expression.kind == ExpressionKind::Dist ? design.compilation->getLogicType() : *expression.type,
        [&] { operation(expression); });
    bool isLeaf = expression.kind == ExpressionKind::IntegerLiteral || ValueExpressionBase::isKind(expression.kind);
    if (varying == before && !isLeaf && expression.kind != ExpressionKind::ValueRange) {
        std::string written = out.substr(start);
        out.resize(start);
        if (!constant(expression))
            out += written;
    }
}

std::optional<size_t> Writer::evaluated(const Expression& expression) {
    return design.constant(ASTContext(body, LookupLocation::max).tryEval(expression));
}

// Writes the value of `expression`, if slang can tell it.
bool Writer::constant(const Expression& expression) {
    auto value = ASTContext(body, LookupLocation::max).tryEval(expression);
    // slang's evaluator goes by a value's own sign, which a union's field and a pattern lose. So it gets no more of these.
    varying += value.isInteger() && value.integer().isSigned() != expression.type->isSigned();
    if (value.isString())
        row(*expression.type, [&] { wrapped("Text", value.str()); });
    else if (auto bits = design.constant(value))
        row(*expression.type, [&] { wrapped("Constant", *bits); });
    else
        return false;
    return true;
}

void Writer::reference(const ValueSymbol& symbol) {
    ConstantValue computed;
    const ConstantValue* value = &computed;
    auto variable = symbol.as_if<VariableSymbol>();
    if (auto parameter = symbol.as_if<ParameterSymbol>())
        value = &parameter->getValue();
    else if (auto member = symbol.as_if<EnumValueSymbol>())
        value = &member->getValue();
    else if (auto specparam = symbol.as_if<SpecparamSymbol>())
        value = &specparam->getValue();
    else if (variable && variable->flags.has(VariableFlags::Const) && symbol.getInitializer())
        computed = ASTContext(body, LookupLocation::max).tryEval(*symbol.getInitializer());

    varying += variable || symbol.kind == SymbolKind::Net;
    if (value->isString())
        wrapped("Text", value->str());
    else if (auto bits = design.constant(*value))
        wrapped("Constant", *bits);
    else if (symbol.kind == SymbolKind::ClockVar)
        unsupported("a signal that is named through a clocking block", symbol);
    else if (variable || symbol.kind == SymbolKind::Net)
        wrapped("Variable", symbol);
    else
        wrapped("Unsupported", [&] {
            row("a constant of the type " + symbol.getType().toString(), symbol.location, raw(""), raw(""), false);
        });
}

void Writer::call(const CallExpression& call) {
    auto arguments = call.arguments();
    auto name = call.getSubroutineName();
    if (!call.isSystemCall()) {
        auto& callee = *std::get<0>(call.subroutine);
        auto parent = callee.getParentScope();
        if (call.thisClass() || (parent && parent->asSymbol().kind == SymbolKind::ClassType))
            return unsupported("a method of a class", call);
        if (callsBack(callee))
            return unsupported("a DPI call", call);
        // slang's value stands in only where the body cannot be lowered: its evaluator forgets static variables.
        size_t before = varying;
        variant("Call", call.sourceRange, subroutine(callee), all(arguments),
                [&] { put(varying == before ? evaluated(call) : std::nullopt); });
        varying++;
        return;
    }
    auto& info = std::get<1>(call.subroutine);
    if (auto bits = QUERIES.contains(name) ? evaluated(call) : std::nullopt)
        return wrapped("Constant", *bits);
    if (CONTROLS.contains(name)) {
        auto target = [&](const Expression* argument) {
            auto named = argument->as_if<ArbitrarySymbolExpression>();
            if (!named)
                return;
            const Symbol& symbol = *named->symbol;
            row([&] { home(symbol); }, symbol.kind == SymbolKind::Instance ? "" : localName(symbol));
        };
        auto number = [&](const Expression* argument) {
            if (argument->kind != ExpressionKind::ArbitrarySymbol)
                put(evaluated(*argument));
        };
        varying++;
        return variant("Control", call.sourceRange, name, each(arguments, number), each(arguments, target));
    }
    if (name == "randomize" || changesFirstArgument(call))
        return unsupported("`" + std::string(name) + "`" + (name.starts_with("$") ? " with a seed" : ""), call);
    auto [selector, iterator] = info.getIteratorInfo();
    auto with = [&] { selector && iterator ? row(*iterator, *selector) : null(); };
    auto clocking = design.compilation->getDefaultClocking(*info.scope);
    if (name.ends_with("_gclk"))
        clocking = design.compilation->getGlobalClockingAndNoteUse(*info.scope);
    auto block = clocking ? clocking->as_if<ClockingBlockSymbol>() : nullptr;
    size_t before = varying;
    variant("System", call.sourceRange, name, all(arguments), with, info.subroutine->hasOutputArgs, [&] {
        // Only a sampled-value function or a sequence's method asks for it, and it reads nothing itself.
        before = varying;
        bool isSampled = name == "$past" || name == "$rose" || name == "$fell" || name == "$stable" ||
                         name == "$changed" || name == "triggered" || name.ends_with("_gclk");
        put(block && isSampled ? &block->getEvent() : nullptr);
        varying = before;
    });
    varying += arguments.empty() || info.subroutine->kind == SubroutineKind::Task || name.starts_with("$any") ||
               name.starts_with("$all") || name.ends_with("random") || name == "$urandom_range";
}

void Writer::operation(const Expression& expression) {
    using Kind = ExpressionKind;
    switch (expression.kind) {
        case Kind::IntegerLiteral:
        case Kind::RealLiteral:
        case Kind::TimeLiteral:
        case Kind::UnbasedUnsizedIntegerLiteral:
        case Kind::StringLiteral:
            if (auto bits = evaluated(expression))
                return wrapped("Constant", *bits);
            return unsupported("a literal that has no bits", expression);
        case Kind::NamedValue:
        case Kind::HierarchicalValue:
            return reference(expression.as<ValueExpressionBase>().symbol);
        case Kind::UnaryOp: {
            auto& unary = expression.as<UnaryExpression>();
            return variant("Unary", toString(unary.op), unary.operand());
        }
        case Kind::BinaryOp: {
            auto& binary = expression.as<BinaryExpression>();
            return variant("Binary", toString(binary.op), binary.left(), binary.right());
        }
        case Kind::ConditionalOp: {
            auto& choice = expression.as<ConditionalExpression>();
            if (choice.conditions.size() > 1 || choice.conditions[0].pattern)
                return unsupported("a pattern", expression);
            return variant("Conditional", *choice.conditions[0].expr, choice.left(), choice.right());
        }
        case Kind::Inside: {
            auto& inside = expression.as<InsideExpression>();
            auto items = inside.rangeList();
            return variant("Inside", inside.left(), all(items));
        }
        case Kind::Dist: {
            auto& dist = expression.as<DistExpression>();
            auto items = dist.items();
            if (dist.defaultWeight())
                return unsupported("a `dist` with a default", expression);
            return variant("Dist", dist.left(),
                           each(items, [&](auto& item) { row(item.value, item.weight ? item.weight->expr : nullptr); }));
        }
        case Kind::ValueRange: {
            auto& range = expression.as<ValueRangeExpression>();
            auto bound = [](const Expression& it) { return it.unwrapImplicitConversions().type->isUnbounded() ? nullptr : &it; };
            if (range.rangeKind != ValueRangeKind::Simple)
                return unsupported("a range with a tolerance", expression);
            return variant("Range", bound(range.left()), bound(range.right()));
        }
        case Kind::Assignment: {
            auto& assignment = expression.as<AssignmentExpression>();
            auto timing = assignment.timingControl;
            varying++;
            if (timing && timing->kind != TimingControlKind::Delay)
                return unsupported("an assignment that waits for an event", expression);
            bool mayVary = false;
            assignment.left().visit(makeVisitor([&](auto& visitor, const StreamingConcatenationExpression& stream) {
                mayVary |= hasVaryingSize(stream);
                visitor.visitDefault(stream);
            }));
            if (mayVary)
                return unsupported("a stream of a size that may vary", expression);
            return variant("Assign", assignment.left(), assignment.right(), assignment.isNonBlocking(), timing != nullptr);
        }
        case Kind::Concatenation: {
            auto operands = expression.as<ConcatenationExpression>().operands();
            return wrapped("Concatenation", all(operands));
        }
        case Kind::Replication: {
            auto& replication = expression.as<ReplicationExpression>();
            return variant("Replication", replication.count(), replication.concat());
        }
        case Kind::Streaming: {
            auto& stream = expression.as<StreamingConcatenationExpression>();
            auto parts = stream.streams();
            if (hasVaryingSize(stream))
                return unsupported("a stream of a size that may vary", expression);
            return variant("Stream", stream.getSliceSize(), each(parts, [&](auto& part) { put(*part.operand); }));
        }
        case Kind::ElementSelect: {
            auto& select = expression.as<ElementSelectExpression>();
            return variant("Element", select.value(), select.selector());
        }
        case Kind::RangeSelect: {
            auto& select = expression.as<RangeSelectExpression>();
            return variant("Slice", select.value(), toString(select.getSelectionKind()), select.left(), select.right());
        }
        case Kind::MemberAccess: {
            auto& access = expression.as<MemberAccessExpression>();
            if (auto field = access.member.as_if<FieldSymbol>())
                return variant("Field", access.value(), field->fieldIndex);
            return unsupported("a member of a class", expression);
        }
        case Kind::Call:
            return call(expression.as<CallExpression>());
        case Kind::Conversion: {
            auto& conversion = expression.as<ConversionExpression>();
            if (conversion.isConstCast)
                return wrapped("Current", conversion.operand());
            // The actual of a `let` has been given its own type before that of its context, which alone counts.
            auto first = conversion.operand().as_if<ConversionExpression>();
            if (first && first->conversionKind == ConversionKind::Propagated &&
                conversion.conversionKind == ConversionKind::Propagated && conversion.type->isIntegral() &&
                first->type->isIntegral() && first->operand().type->isIntegral() &&
                conversion.type->getBitWidth() >= first->type->getBitWidth()) {
                varying++;
                return variant("Conversion", "Propagated", first->operand());
            }
            if (auto filled = extendedUnknown(conversion)) {
                varying++;
                return wrapped("Constant", *design.constant(*filled));
            }
            return variant("Conversion", toString(conversion.conversionKind), conversion.operand());
        }
        case Kind::SimpleAssignmentPattern:
        case Kind::StructuredAssignmentPattern:
        case Kind::ReplicatedAssignmentPattern: {
            auto elements = static_cast<const AssignmentPatternExpressionBase&>(expression).elements();
            return wrapped("Pattern", all(elements));
        }
        case Kind::MinTypMax:
            return operation(expression.as<MinTypMaxExpression>().selected());
        case Kind::LValueReference:
            varying++;
            return put("Target");
        case Kind::EmptyArgument:
            varying++;
            return put("Empty");
        case Kind::ClockingEvent:
            varying++;
            return wrapped("Clock", expression.as<ClockingEventExpression>().timingControl);
        case Kind::AssertionInstance:
            varying++;
            return wrapped("Property", [&] { named(expression.as<AssertionInstanceExpression>()); });
        // These are constant to slang's evaluator, as operands of a call or a comparison.
        case Kind::DataType:
        case Kind::TypeReference:
        case Kind::UnboundedLiteral:
            return wrapped("Unsupported", [&] { row("a type or `$` as a value", expression.sourceRange, raw(""), raw(""), false); });
        case Kind::ArbitrarySymbol:
            return unsupported("a name that is no value", expression);
        case Kind::NullLiteral:
        case Kind::NewArray:
        case Kind::NewClass:
        case Kind::NewCovergroup:
        case Kind::CopyClass:
            return unsupported("an object or a dynamic array", expression);
        case Kind::TaggedUnion:
            return unsupported("a tagged union", expression);
        case Kind::Invalid:
            return unsupported("a name that leads to nothing", expression);
    }
}

} // namespace lor
