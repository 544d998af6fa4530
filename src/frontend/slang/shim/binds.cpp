// Binds that other tools take and the standard does not, and which binds reach an instance.
#include "syntax.h"

#include "slang/ast/symbols/BlockSymbols.h"
#include "slang/ast/symbols/CompilationUnitSymbols.h"
#include "slang/ast/symbols/InstanceSymbols.h"

namespace lor {

using namespace slang::ast;
using parsing::TokenKind;

namespace {

NameSyntax* scoped(NameSyntax& scope, TokenKind separator, NameSyntax& name, BumpAllocator& memory) {
    auto parent = name.parent;
    auto whole = memory.emplace<ScopedNameSyntax>(scope, token(memory, separator, name.getFirstToken().location()), name);
    whole->parent = parent;
    return whole;
}

} // namespace

// A bind that stands outside the design may name an instance of the top module as if it stood in there.
void aimAtTop(BindDirectiveSyntax& bind, const ModuleDeclarationSyntax& top, BumpAllocator& memory) {
    auto target = bind.target->as_if<IdentifierNameSyntax>();
    auto isTarget = [&](auto it) { return it->decl && it->decl->name.valueText() == target->identifier.valueText(); };
    auto hasTarget = [&](const MemberSyntax* member) {
        auto instantiation = member->as_if<HierarchyInstantiationSyntax>();
        return instantiation && std::ranges::any_of(instantiation->instances, isTarget);
    };
    if (target && !bind.targetInstances && std::ranges::any_of(top.members, hasTarget)) {
        auto name = top.header->name.withLocation(memory, target->identifier.location());
        bind.target = scoped(*memory.emplace<IdentifierNameSyntax>(name), TokenKind::Dot, *target, memory);
    }
}

// A parameter's value that is `undeclared` in the target may be a name of the compilation unit. Says whether `bind`
// has that value.
bool seekInUnit(BindDirectiveSyntax& bind, const Diagnostic& undeclared, BumpAllocator& memory) {
    auto given = bind.instantiation->as<HierarchyInstantiationSyntax>().parameters;
    auto seek = [&](auto& value) {
        ExpressionSyntax* written = value;
        auto name = written ? written->as_if<IdentifierNameSyntax>() : nullptr;
        if (!name || name->identifier.location() != undeclared.location)
            return false;
        auto unit = token(memory, TokenKind::UnitSystemName, undeclared.location);
        value = scoped(*memory.emplace<KeywordNameSyntax>(SyntaxKind::UnitScope, unit), TokenKind::DoubleColon, *name, memory);
        return true;
    };
    return given && std::ranges::any_of(given->parameters, [&](ParamAssignmentSyntax* it) {
        auto named = it->as_if<NamedParamAssignmentSyntax>();
        return named ? seek(named->expr) : seek(it->as<OrderedParamAssignmentSyntax>().expr);
    });
}

// Adds to `seen` the instantiations from `scope` down, those of binds among them.
void noteReached(const Scope& scope, const Names& blackboxes, std::set<const SyntaxNode*>& seen) {
    for (auto& member : scope.members()) {
        if (auto written = member.getSyntax(); written && written->kind == SyntaxKind::HierarchicalInstance)
            seen.insert(written->parent);
        auto instance = member.as_if<InstanceSymbol>();
        auto block = member.as_if<GenerateBlockSymbol>();
        if (instance && !instance->getCanonicalBody() && !blackboxes.contains(instance->getDefinition().name))
            noteReached(instance->body, blackboxes, seen);
        else if ((block && !block->isUninstantiated) || member.kind == SymbolKind::GenerateBlockArray ||
                 member.kind == SymbolKind::InstanceArray)
            noteReached(member.as<Scope>(), blackboxes, seen);
    }
}

} // namespace lor
