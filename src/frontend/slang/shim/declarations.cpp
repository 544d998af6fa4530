// Declarations that other tools take and the standard does not.
#include "syntax.h"

#include <map>

#include "slang/ast/Scope.h"
#include "slang/text/SourceManager.h"

namespace lor {

using parsing::TokenKind;

namespace {

template<typename Port>
bool makePortVariable(Port& port, BumpAllocator& memory) {
    auto net = port.header->template as_if<NetPortHeaderSyntax>();
    auto plain = port.header->template as_if<VariablePortHeaderSyntax>();
    if (net ? net->netType.kind != TokenKind::WireKeyword : !plain || plain->varKeyword)
        return false;
    auto direction = net ? net->direction : plain->direction;
    if (direction && direction.kind != TokenKind::OutputKeyword)
        return false;
    auto keyword = token(memory, TokenKind::VarKeyword, port.getFirstToken().location());
    port.header = memory.emplace<VariablePortHeaderSyntax>(parsing::Token(), direction, keyword,
                                                           net ? *net->dataType : *plain->dataType);
    port.header->parent = &port;
    return true;
}

// A net's assignment in its declaration would become a first value, so such a one stays.
bool makeNetVariable(NetDeclarationSyntax& net, BumpAllocator& memory) {
    auto module = net.parent->as_if<ModuleDeclarationSyntax>();
    auto block = net.parent->as_if<GenerateBlockSyntax>();
    if ((!module && !block) || net.netType.kind != TokenKind::WireKeyword ||
        std::ranges::any_of(net.declarators, [](auto it) { return it->initializer != nullptr; }))
        return false;
    std::array keyword{token(memory, TokenKind::VarKeyword, net.netType.location())};
    auto variable = memory.emplace<DataDeclarationSyntax>(net.attributes, TokenList(memory, keyword), *net.type,
                                                          net.declarators, net.semi);
    variable->parent = net.parent;
    auto& members = module ? module->members : block->members;
    for (size_t at = 0; at < members.size(); at++)
        members[at] = members[at] == &net ? variable : members[at];
    return true;
}

} // namespace

// Declares as a variable the `wire` or the output that a process assigns, as Yosys takes it. Says whether it could.
bool makeVariable(const Diagnostic& assignedNet, const SourceManager& sources, BumpAllocator& memory) {
    auto scope = assignedNet.symbol ? assignedNet.symbol->as_if<ast::Scope>() : nullptr;
    if (!scope || assignedNet.ranges.empty())
        return false;
    auto start = sources.getFullyOriginalLoc(assignedNet.location);
    auto length = assignedNet.ranges[0].end().offset() - assignedNet.ranges[0].start().offset();
    auto name = sources.getSourceText(start.buffer()).substr(start.offset(), length);
    auto net = ast::Lookup::unqualified(*scope, name.substr(0, name.find_first_of("[. ")));
    auto written = net && net->kind == ast::SymbolKind::Net ? net->getSyntax() : nullptr;
    if (!written || written->kind != SyntaxKind::Declarator)
        return false;
    SyntaxNode& declaration = *written->parent;
    if (auto port = declaration.as_if<ImplicitAnsiPortSyntax>())
        return makePortVariable(*port, memory);
    if (auto port = declaration.as_if<PortDeclarationSyntax>())
        return makePortVariable(*port, memory);
    return declaration.kind == SyntaxKind::NetDeclaration && makeNetVariable(declaration.as<NetDeclarationSyntax>(), memory);
}

// Where a module or a package is defined again in the same tokens, as when its file is both included and listed.
std::set<SourceLocation> repeatedDefinitions(const SyntaxTree& tree) {
    std::map<std::string_view, const SyntaxNode*> first;
    std::set<SourceLocation> repeated;
    for (auto member : tree.root().as<CompilationUnitSyntax>().members) {
        auto definition = member->as_if<ModuleDeclarationSyntax>();
        if (!definition)
            continue;
        auto [entry, isNew] = first.emplace(definition->header->name.valueText(), definition);
        auto words = [](const SyntaxNode& node) {
            std::vector<std::string_view> all;
            for (auto it = node.tokens_begin(); it != node.tokens_end(); ++it)
                all.push_back((*it).rawText());
            return all;
        };
        if (!isNew && words(*entry->second) == words(*definition))
            repeated.insert(definition->header->name.location());
    }
    return repeated;
}

// Where a variable is declared `rand`, which Yosys allows in a module.
std::set<SourceLocation> randomVariables(const SyntaxTree& tree) {
    std::set<SourceLocation> starts;
    eachMember(tree.root(), [&](const SyntaxNode& node) {
        if (node.kind == SyntaxKind::CheckerDataDeclaration)
            starts.insert(node.getFirstToken().location());
    });
    return starts;
}

} // namespace lor
