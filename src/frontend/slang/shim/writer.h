// Writes slang's elaborated tree in the form of tree.rs. It decides nothing about what a node means.
#pragma once

#include "json.h"
#include <deque>
#include <set>
#include <unordered_map>

#include "slang/ast/ASTVisitor.h"
#include "slang/ast/Compilation.h"
#include "slang/text/SourceManager.h"

namespace lor {

using namespace slang;
using namespace slang::ast;

// A list that the tree refers to by index.
template<typename Key>
struct Table {
    std::unordered_map<Key, size_t> indices;
    Plain entries;
};

// What all modules share.
class Design {
public:
    explicit Design(const SourceManager& sources) : sources(sources) {}

    size_t span(SourceRange range);
    size_t span(SourceLocation at) { return span(SourceRange(at, at)); }
    size_t type(const Type& type);
    // Nothing if the value is not made of bits.
    std::optional<size_t> constant(const ConstantValue& value);
    size_t module(const InstanceSymbol& instance, const std::vector<const InstanceSymbol*>& above);

    const SourceManager& sources;
    Compilation* compilation = nullptr;
    std::set<std::string, std::less<>> blackboxes;

    Table<std::string> files, constants;
    Table<const Type*> types;
    Plain spans, modules;
    size_t spanCount = 0, moduleCount = 0;
    // The variables of packages, which the top module holds.
    std::vector<const ValueSymbol*> globals;
    // The instances that slang makes for the interface ports of the top module, with their names.
    std::unordered_map<const Symbol*, std::string> adopted;
    // By module: how many levels above it the highest instance is in which it names something.
    std::vector<size_t> reaches;

private:
    std::unordered_map<const InstanceBodySymbol*, size_t> shared;
};

// Writes one module.
class Writer : public Json<Writer> {
public:
    // `path` leads from the top instance to this one.
    Writer(Design& design, std::vector<const InstanceSymbol*> path);

    void module();
    size_t reach = 0;

    using Json::put;
    void put(const Expression& expression);
    void put(const Statement& statement);
    void put(const TimingControl& timing);
    void put(const AssertionExpr& property);
    void put(const SequenceRange& range) { row(range.min, range.max); }
    void put(const ValueSymbol& symbol) { put(variable(symbol)); }
    void put(const Type& type) { put(design.type(type)); }
    void put(SourceRange range) { put(design.span(range)); }
    void put(SourceLocation at) { put(design.span(at)); }

private:
    // modules.cpp
    void members(const Scope& scope);
    void member(const Symbol& symbol);
    void instance(const InstanceSymbol& instance);
    void adopt(const Symbol& interface, const std::string& name);
    void port(const Symbol& symbol);
    void primitive(const PrimitiveInstanceSymbol& instance);
    void delayedSignals(const Scope& block);
    void attributes(const Symbol& symbol);
    void declaration(const ValueSymbol& symbol);
    void function(const SubroutineSymbol& subroutine);
    void home(const Symbol& symbol);
    std::string localName(const Symbol& symbol) const;
    std::string prefix(const Scope& scope) const;
    size_t variable(const ValueSymbol& symbol);
    size_t subroutine(const SubroutineSymbol& symbol);

    // expressions.cpp
    void operation(const Expression& expression);
    void reference(const ValueSymbol& symbol);
    void call(const CallExpression& call);
    bool constant(const Expression& expression);
    std::optional<size_t> evaluated(const Expression& expression);

    // arguments.cpp
    bool isActual(const Expression& expression);
    const Type* ownType(const Expression& expression);
    void actual(const Expression& expression, const Type& type, bool isWhole);

    // statements.cpp
    void action(const Statement& statement);
    void check(const Statement& statement, AssertionKind kind);
    void unsupported(std::string_view what, const Expression& expression);
    void unsupported(std::string_view what, const Statement& statement);
    void unsupported(std::string_view what, const Symbol& symbol);
    template<typename Node>
    void effects(std::string_view what, const Node& node, SourceRange range);
    void repeated(const std::optional<SequenceRepetition>& repetition, const std::function<void()>& operand);
    void temporal(const AssertionExpr& property);
    void named(const AssertionInstanceExpression& instance);
    size_t block(const Symbol& symbol);

    Design& design;
    std::vector<const InstanceSymbol*> path;
    const InstanceBodySymbol& body;
    // The scope of the process that is being written.
    const Scope* scope;
    // Counts the expressions that are not constant, so that an operator can tell whether its operands are.
    size_t varying = 0;
    std::unordered_map<const Symbol*, size_t> variableIndices, functionIndices, blockIndices;
    std::deque<const ValueSymbol*> variables;
    std::deque<const SubroutineSymbol*> functions;
};

} // namespace lor
