// The declarations of sequences and properties, before slang expands each into those that use it.
#include "syntax.h"

#include <unordered_map>

namespace lor {

NamedProperties::NamedProperties(const SyntaxNode& root) {
    auto note = [&](const auto& declaration, const SyntaxNode* body) {
        bodies.emplace_back(declaration.name, body);
        if (declaration.optionalSemi && declaration.optionalSemi.isMissing())
            openEnds.insert(declaration.optionalSemi.location());
    };
    eachMember(root, [&](const SyntaxNode& node) {
        if (auto sequence = node.as_if<SequenceDeclarationSyntax>())
            note(*sequence, sequence->seqExpr);
        if (auto property = node.as_if<PropertyDeclarationSyntax>())
            note(*property, property->propertySpec);
    });
}

// It goes by names alone, in the order of the text, so a use before the declaration does not count.
parsing::Token NamedProperties::deeperThan(size_t limit) const {
    std::unordered_map<std::string_view, size_t> depths;
    const ModuleDeclarationSyntax* module = nullptr;
    for (auto& [name, body] : bodies) {
        if (std::exchange(module, moduleOf(body)) != moduleOf(body))
            depths.clear();
        size_t depth = 0;
        for (auto it = body->tokens_begin(); it != body->tokens_end(); ++it) {
            if (auto used = depths.find((*it).rawText()); used != depths.end())
                depth = std::max(depth, used->second + 1);
        }
        if (depth > limit)
            return name;
        depths[name.rawText()] = depth;
    }
    return {};
}

} // namespace lor
