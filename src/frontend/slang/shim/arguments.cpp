// The actual of an untyped argument of a sequence, a property or a checker.
//
// IEEE 1800 (16.8) casts it to its self-determined type. slang lets the context of the formal widen it, so it is
// written at its own type again here.
#include "writer.h"

#include "slang/syntax/AllSyntax.h"

namespace lor {

namespace {

using namespace slang::syntax;

// The operands that take their type from the context of `expression`.
std::vector<const Expression*> determined(const Expression& expression) {
    if (auto unary = expression.as_if<UnaryExpression>()) {
        if (unary->op == UnaryOperator::Plus || unary->op == UnaryOperator::Minus || unary->op == UnaryOperator::BitwiseNot)
            return {&unary->operand()};
    }
    else if (auto binary = expression.as_if<BinaryExpression>()) {
        if (binary->op <= BinaryOperator::BinaryXnor)
            return {&binary->left(), &binary->right()};
        if (binary->op >= BinaryOperator::LogicalShiftLeft)
            return {&binary->left()};
    }
    else if (auto choice = expression.as_if<ConditionalExpression>()) {
        if (choice->conditions.size() == 1 && !choice->conditions[0].pattern)
            return {&choice->left(), &choice->right()};
    }
    return {};
}

bool namesFormal(const SyntaxNode* written) {
    while (written && written->kind == SyntaxKind::ParenthesizedExpression)
        written = written->as<ParenthesizedExpressionSyntax>().expression;
    if (!written || written->kind != SyntaxKind::IdentifierName)
        return false;
    auto name = written->as<IdentifierNameSyntax>().identifier.valueText();
    for (auto outer = written; outer && outer->kind != SyntaxKind::LetDeclaration; outer = outer->parent) {
        auto ports = outer->kind == SyntaxKind::PropertyDeclaration   ? outer->as<PropertyDeclarationSyntax>().portList
                     : outer->kind == SyntaxKind::SequenceDeclaration ? outer->as<SequenceDeclarationSyntax>().portList
                     : outer->kind == SyntaxKind::CheckerDeclaration  ? outer->as<CheckerDeclarationSyntax>().portList
                                                                      : nullptr;
        if (ports && std::ranges::any_of(ports->ports, [&](auto port) { return port->name.valueText() == name; }))
            return true;
    }
    return false;
}

} // namespace

// Null for what is no word.
const Type* Writer::ownType(const Expression& expression) {
    auto& inner = expression.unwrapImplicitConversions();
    auto operands = determined(inner);
    if (inner.kind == ExpressionKind::UnbasedUnsizedIntegerLiteral)
        return &design.compilation->getLogicType();
    if (operands.empty())
        return inner.type->isIntegral() ? inner.type.get() : nullptr;
    auto first = ownType(*operands.front()), last = operands.size() > 1 ? ownType(*operands.back()) : first;
    if (!first || !last)
        return nullptr;
    bitmask<IntegralFlags> flags = IntegralFlags::FourState;
    return &design.compilation->getType(std::max(first->getBitWidth(), last->getBitWidth()),
                                        first->isSigned() && last->isSigned() ? flags | IntegralFlags::Signed : flags);
}

bool Writer::isActual(const Expression& expression) {
    bool mayWiden = !determined(expression).empty() || expression.kind == ExpressionKind::UnbasedUnsizedIntegerLiteral;
    return mayWiden && expression.type->isIntegral() && namesFormal(expression.syntax) && ownType(expression);
}

// Writes `expression` as its context of `type` would have it.
void Writer::actual(const Expression& expression, const Type& type, bool isWhole) {
    auto& inner = expression.unwrapImplicitConversions();
    auto operand = [&](const Expression& it) { return [&] { actual(it, type, false); }; };
    auto converted = [&](const auto& value) { row(type, [&] { variant("Conversion", "Propagated", value); }); };
    if (!isWhole && isActual(inner))
        return converted([&] { actual(inner, *ownType(inner), true); });
    if (inner.kind == ExpressionKind::UnbasedUnsizedIntegerLiteral)
        return converted([&] { row(*inner.type, [&] { operation(inner); }); });
    if (determined(inner).empty())
        return converted(inner);
    row(type, [&] {
        if (auto unary = inner.as_if<UnaryExpression>())
            return variant("Unary", toString(unary->op), operand(unary->operand()));
        if (auto choice = inner.as_if<ConditionalExpression>())
            return variant("Conditional", *choice->conditions[0].expr, operand(choice->left()), operand(choice->right()));
        auto& binary = inner.as<BinaryExpression>();
        variant("Binary", toString(binary.op), operand(binary.left()),
                [&] { determined(inner).size() > 1 ? actual(binary.right(), type, false) : put(binary.right()); });
    });
}

} // namespace lor
