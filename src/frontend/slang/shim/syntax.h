// What lor asks of the syntax trees, and where it changes their nodes to accept what other tools do.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "slang/ast/Compilation.h"
#include "slang/syntax/AllSyntax.h"
#include "slang/syntax/SyntaxTree.h"

namespace lor {

using namespace slang;
using namespace slang::syntax;

using Names = std::set<std::string, std::less<>>;

// A token that no source has.
inline parsing::Token token(BumpAllocator& memory, parsing::TokenKind kind, SourceLocation at) {
    return parsing::Token(memory, kind, {}, "", at);
}

// The module that `node` stands in, or null.
inline const ModuleDeclarationSyntax* moduleOf(const SyntaxNode* node) {
    while (node && node->kind != SyntaxKind::ModuleDeclaration)
        node = node->parent;
    return node ? &node->as<ModuleDeclarationSyntax>() : nullptr;
}

// Calls `visit` for `node` and for what is in it, but for expressions, statements and connections.
inline void eachMember(const SyntaxNode& node, const std::function<void(const SyntaxNode&)>& visit) {
    if (ExpressionSyntax::isKind(node.kind) || StatementSyntax::isKind(node.kind) ||
        node.kind == SyntaxKind::HierarchyInstantiation)
        return;
    visit(node);
    for (size_t at = 0, count = node.getChildCount(); at < count; at++) {
        if (auto child = node.childNode(at))
            eachMember(*child, visit);
    }
}

// binds.cpp
void aimAtTop(BindDirectiveSyntax& bind, const ModuleDeclarationSyntax& top, BumpAllocator& memory);
bool seekInUnit(BindDirectiveSyntax& bind, const Diagnostic& undeclared, BumpAllocator& memory);
void noteReached(const ast::Scope& scope, const Names& blackboxes, std::set<const SyntaxNode*>& seen);

// declarations.cpp
bool makeVariable(const Diagnostic& assignedNet, const SourceManager& sources, BumpAllocator& memory);
std::set<SourceLocation> repeatedDefinitions(const SyntaxTree& tree);
std::set<SourceLocation> randomVariables(const SyntaxTree& tree);

// keywords.cpp
parsing::KeywordVersion verilogWith(const std::vector<std::string>& keywords);
bool dropFirstUntyped(SyntaxTree& tree);

// properties.cpp
struct NamedProperties {
    explicit NamedProperties(const SyntaxNode& root);
    // The name of one that has more than `limit` levels of others below it, or no token.
    parsing::Token deeperThan(size_t limit) const;
    // Where the `;` is left out that the standard lets a body end without, and slang asks for.
    std::set<SourceLocation> openEnds;

private:
    std::vector<std::pair<parsing::Token, const SyntaxNode*>> bodies;
};

} // namespace lor
