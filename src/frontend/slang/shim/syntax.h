// What lor asks of the syntax trees, and where it changes their nodes to accept what other tools do.
#pragma once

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

// binds.cpp
void aimAtTop(BindDirectiveSyntax& bind, const ModuleDeclarationSyntax& top, BumpAllocator& memory);
bool seekInUnit(BindDirectiveSyntax& bind, const Diagnostic& undeclared, BumpAllocator& memory);
void noteReached(const ast::Scope& scope, const Names& blackboxes, std::set<const SyntaxNode*>& seen);

// declarations.cpp
bool makeVariable(const Diagnostic& assignedNet, const SourceManager& sources, BumpAllocator& memory);
std::set<SourceLocation> repeatedDefinitions(const SyntaxTree& tree);

// properties.cpp
struct NamedProperties {
    explicit NamedProperties(const SyntaxNode& root) { gather(root); }
    // The name of one that has more than `limit` levels of others below it, or no token.
    parsing::Token deeperThan(size_t limit) const;
    // Where the `;` is left out that the standard lets a body end without, and slang asks for.
    std::set<SourceLocation> openEnds;

private:
    void gather(const SyntaxNode& node);
    std::vector<std::pair<parsing::Token, const SyntaxNode*>> bodies;
};

} // namespace lor
