// Modules, their members, and the variables and subroutines that those name.
#include "writer.h"

#include <algorithm>
#include <cctype>
#include <unordered_set>

#include "slang/ast/symbols/SpecifySymbols.h"
#include "slang/syntax/AllSyntax.h"

namespace lor {

namespace {

// The instance whose body holds `symbol`. A symbol of a package has none.
const InstanceSymbol* owner(const Symbol& symbol) {
    for (auto scope = symbol.getParentScope(); scope; scope = scope->asSymbol().getParentScope()) {
        if (auto body = scope->asSymbol().as_if<InstanceBodySymbol>())
            return body->parentInstance;
        if (auto body = scope->asSymbol().as_if<CheckerInstanceBodySymbol>())
            return owner(*body->parentInstance);
    }
    return nullptr;
}

// The names on the way from an instance's body to `symbol` that only an escaped identifier spells, each with a blank.
std::string escapedNames(const Symbol& symbol) {
    if (symbol.kind == SymbolKind::InstanceBody || symbol.kind == SymbolKind::Definition ||
        symbol.kind == SymbolKind::Root)
        return "";
    auto scope = symbol.getParentScope();
    auto names = scope ? escapedNames(scope->asSymbol()) : "";
    auto isPlain = [](unsigned char letter) { return std::isalnum(letter) || letter == '_' || letter == '$'; };
    return std::ranges::all_of(symbol.name, isPlain) ? names : names + std::string(symbol.name) + " ";
}

bool isInChecker(const Symbol& symbol) {
    auto scope = symbol.getParentScope();
    if (!scope || scope->asSymbol().kind == SymbolKind::InstanceBody)
        return false;
    return scope->asSymbol().kind == SymbolKind::CheckerInstanceBody || isInChecker(scope->asSymbol());
}

const Symbol* subroutineOf(const Symbol& symbol) {
    auto scope = symbol.getParentScope();
    while (scope && scope->asSymbol().kind == SymbolKind::StatementBlock)
        scope = scope->asSymbol().getParentScope();
    return scope && scope->asSymbol().kind == SymbolKind::Subroutine ? &scope->asSymbol() : nullptr;
}

std::string indexed(const InstanceSymbolBase& instance) {
    std::string name(instance.getArrayName());
    SmallVector<ConstantRange> dimensions;
    instance.getArrayDimensions(dimensions);
    for (size_t at = 0; at < dimensions.size() && at < instance.arrayPath.size(); at++)
        name += "[" + std::to_string(dimensions[at].lower() + int64_t(instance.arrayPath[at])) + "]";
    return name;
}

auto strengths(std::pair<std::optional<DriveStrength>, std::optional<DriveStrength>> given) {
    auto name = [](std::optional<DriveStrength> it) { return it ? std::optional(toString(*it)) : std::nullopt; };
    return std::array{name(given.first), name(given.second)};
}

} // namespace

Writer::Writer(Design& design, std::vector<const InstanceSymbol*> path) :
    design(design), path(std::move(path)), body(this->path.back()->body), scope(&body) {
}

void Writer::module() {
    auto& definition = body.getDefinition();
    bool isBlackbox = path.size() > 1 && design.blackboxes.contains(definition.name);
    auto parameters = body.getParameters();
    bool isOverridden = std::ranges::any_of(parameters, [](auto parameter) {
        auto value = parameter->symbol.template as_if<ParameterSymbol>();
        return value ? value->isOverridden()
                     : parameter->symbol.template as<TypeParameterSymbol>().isOverridden();
    });
    auto settings = each(parameters, [&](auto parameter) {
        auto value = parameter->symbol.template as_if<ParameterSymbol>();
        if (isBlackbox && !parameter->isLocalParam())
            row(parameter->symbol.name,
                value ? value->getValue().toString(SVInt::MAX_BITS, true)
                      : parameter->symbol.template as<TypeParameterSymbol>().targetType.getType().toString());
    });
    auto values = each(parameters, [&](auto parameter) {
        if (auto value = parameter->symbol.template as_if<ParameterSymbol>())
            row(parameter->symbol.name, value->getValue().toString(SVInt::MAX_BITS, true), parameter->isLocalParam());
    });
    auto ports = body.getPortList();
    auto contents = [&] {
        if (!isBlackbox)
            row([&] { members(body); });
        else
            null();
    };
    // Each of the two lists may add to the other.
    auto declarations = [&] {
        std::string lists[2];
        for (size_t globals = 0; true;) {
            while (path.size() == 1 && globals < design.globals.size())
                variable(*design.globals[globals++]);
            if (variables.empty() && functions.empty())
                break;
            bool isVariable = !variables.empty();
            std::swap(out, lists[!isVariable]);
            isVariable ? declaration(*variables.front()) : function(*functions.front());
            isVariable ? variables.pop_front() : functions.pop_front();
            std::swap(out, lists[!isVariable]);
        }
        raw(lists[0])();
        raw(lists[1])();
    };
    bool hasChecks = false;
    if (isBlackbox) {
        auto note = [&](auto&, auto&) { hasChecks = true; };
        body.visit(makeVisitor(
            [&](auto& visitor, const ImmediateAssertionStatement& it) { note(visitor, it); },
            [&](auto& visitor, const ConcurrentAssertionStatement& it) { note(visitor, it); }));
    }
    row(definition.name, definition.location, [&] { attributes(definition); }, isOverridden, values, settings,
        hasChecks, each(ports, [&](auto symbol) { port(*symbol); }), contents, declarations);
}

void Writer::port(const Symbol& symbol) {
    auto inside = [&](const PortSymbol* port) {
        auto value = port->internalSymbol ? port->internalSymbol->as_if<ValueSymbol>() : nullptr;
        if (auto expression = port->getInternalExpr())
            put(*expression);
        else if (value)
            row(value->getType(), [&] { wrapped("Variable", *value); });
    };
    auto write = [&](auto& port, std::span<const PortSymbol* const> parts) {
        auto type = port.isNullPort ? &design.compilation->getLogicType() : &port.getType();
        row(port.name, port.location, toString(port.direction), *type, each(parts, inside));
    };
    if (auto one = symbol.as_if<PortSymbol>())
        write(*one, std::span(&one, 1));
    else if (auto several = symbol.as_if<MultiPortSymbol>())
        write(*several, several->ports);
}

void Writer::members(const Scope& parent) {
    if (&parent == &body && path.size() == 1) {
        for (auto connection : path[0]->getPortConnections()) {
            if (auto interface = connection->getIfaceConn().first)
                adopt(*interface, std::string(connection->port.name));
        }
    }
    for (auto& symbol : parent.members()) {
        scope = &parent;
        member(symbol);
    }
}

void Writer::adopt(const Symbol& interface, const std::string& name) {
    if (auto array = interface.as_if<InstanceArraySymbol>()) {
        int64_t index = array->range.lower();
        for (auto element : array->elements)
            adopt(*element, name + "[" + std::to_string(index++) + "]");
        return;
    }
    design.adopted.emplace(&interface, name);
    instance(interface.as<InstanceSymbol>());
}

void Writer::member(const Symbol& symbol) {
    switch (symbol.kind) {
        case SymbolKind::Net:
        case SymbolKind::Variable:
        case SymbolKind::FormalArgument:
            variable(symbol.as<ValueSymbol>());
            return;
        case SymbolKind::ContinuousAssign: {
            auto& assign = symbol.as<ContinuousAssignSymbol>();
            auto strength = strengths(assign.getDriveStrength());
            return variant("Assign", assign.getAssignment().sourceRange, assign.getAssignment(), all(strength));
        }
        case SymbolKind::ProceduralBlock: {
            auto& process = symbol.as<ProceduralBlockSymbol>();
            return variant("Process", symbol.location, prefix(*scope), toString(process.procedureKind),
                           process.isFromAssertion, process.getBody());
        }
        case SymbolKind::Instance:
            return instance(symbol.as<InstanceSymbol>());
        case SymbolKind::PrimitiveInstance:
            return primitive(symbol.as<PrimitiveInstanceSymbol>());
        case SymbolKind::UninstantiatedDef: {
            auto& unknown = symbol.as<UninstantiatedDefSymbol>();
            auto connections = unknown.getPortConnections();
            auto names = unknown.getPortNames();
            size_t position = 0;
            auto connected = each(connections, [&](auto connection) {
                auto simple = connection->template as_if<SimpleAssertionExpr>();
                bool isEmpty = !simple || simple->expr.kind == ExpressionKind::EmptyArgument;
                row(position < names.size() ? names[position] : "", isEmpty ? nullptr : &simple->expr);
                position++;
            });
            auto syntax = symbol.getSyntax() ? symbol.getSyntax()->as_if<syntax::HierarchicalInstanceSyntax>() : nullptr;
            bool isPlain = syntax && (!syntax->decl || syntax->decl->dimensions.empty()) &&
                           std::ranges::none_of(syntax->connections, [](auto connection) {
                               return connection->kind == syntax::SyntaxKind::WildcardPortConnection;
                           });
            return variant("Undefined", symbol.location, localName(symbol), unknown.definitionName,
                           all(unknown.paramExpressions), connected, isPlain);
        }
        case SymbolKind::CheckerInstance: {
            auto& checker = symbol.as<CheckerInstanceSymbol>();
            // The statement that instantiates it answers for one in a process.
            if (checker.body.isProcedural)
                return;
            for (auto& connection : checker.getPortConnections()) {
                auto output = connection.formal.as_if<FormalArgumentSymbol>();
                auto actual = std::get_if<const Expression*>(&connection.actual);
                if (output && actual && *actual)
                    variant("CheckerOutput", symbol.location, static_cast<const ValueSymbol&>(*output), **actual,
                            connection.getOutputInitialExpr());
            }
            return members(checker.body);
        }
        case SymbolKind::GenerateBlock:
            if (symbol.as<GenerateBlockSymbol>().isUninstantiated)
                return;
            [[fallthrough]];
        case SymbolKind::GenerateBlockArray:
        case SymbolKind::InstanceArray:
        case SymbolKind::StatementBlock:
            return members(symbol.as<Scope>());
        case SymbolKind::ClockingBlock:
            for (auto& signal : symbol.as<Scope>().membersOfType<ClockVarSymbol>()) {
                if (signal.direction != ArgumentDirection::In && signal.getInitializer())
                    unsupported("an output of a clocking block", signal);
            }
            return;
        case SymbolKind::SpecifyBlock:
            return delayedSignals(symbol.as<Scope>());
        case SymbolKind::NetAlias:
            return unsupported("an `alias`", symbol);
        // These declare something that counts only where it is used, or that elaboration has dealt with.
        case SymbolKind::TransparentMember:
        case SymbolKind::EmptyMember:
        case SymbolKind::EnumValue:
        case SymbolKind::TypeAlias:
        case SymbolKind::ForwardingTypedef:
        case SymbolKind::NetType:
        case SymbolKind::ClassType:
        case SymbolKind::GenericClassDef:
        case SymbolKind::CovergroupType:
        case SymbolKind::Parameter:
        case SymbolKind::TypeParameter:
        case SymbolKind::DefParam:
        case SymbolKind::Specparam:
        case SymbolKind::Port:
        case SymbolKind::MultiPort:
        case SymbolKind::InterfacePort:
        case SymbolKind::Modport:
        case SymbolKind::ExplicitImport:
        case SymbolKind::WildcardImport:
        case SymbolKind::Genvar:
        case SymbolKind::Iterator:
        case SymbolKind::PatternVar:
        case SymbolKind::Subroutine:
        case SymbolKind::MethodPrototype:
        case SymbolKind::ElabSystemTask:
        case SymbolKind::Sequence:
        case SymbolKind::Property:
        case SymbolKind::LetDecl:
        case SymbolKind::AssertionPort:
        case SymbolKind::Checker:
        case SymbolKind::RandSeqProduction:
            return;
        default:
            return variant("Unknown", symbol.location, toString(symbol.kind));
    }
}

// `$setuphold` and `$recrem` end in two nets that follow their two events (IEEE 1800 31.9.1).
void Writer::delayedSignals(const Scope& block) {
    constexpr size_t FIRST_DELAYED = 7;
    std::unordered_set<std::string> driven;
    for (auto& check : block.membersOfType<SystemTimingCheckSymbol>()) {
        auto arguments = check.getArguments();
        for (size_t at = FIRST_DELAYED; at < arguments.size(); at++) {
            auto event = arguments[at - FIRST_DELAYED].expr, delayed = arguments[at].expr;
            auto output = delayed ? delayed->as_if<AssignmentExpression>() : nullptr;
            if (!event || !output || !output->left().syntax)
                continue;
            auto text = output->left().syntax->toString();
            std::erase_if(text, [](unsigned char letter) { return std::isspace(letter); });
            if (!driven.insert(text).second)
                continue;
            auto assignment = design.compilation->emplace<AssignmentExpression>(
                std::nullopt, false, *output->type, const_cast<Expression&>(output->left()),
                const_cast<Expression&>(*event), nullptr, output->sourceRange);
            auto strength = strengths({});
            variant("Assign", assignment->sourceRange, static_cast<const Expression&>(*assignment), all(strength));
        }
    }
}

void Writer::instance(const InstanceSymbol& instance) {
    size_t module = design.module(instance, path);
    reach = std::max(reach + 1, design.reaches[module]) - 1;
    bool isAdopted = design.adopted.contains(&instance);
    auto ports = instance.body.getPortList();
    std::unordered_map<const Symbol*, const Expression*> actuals;
    for (auto connection : isAdopted ? std::span<const PortConnection* const>() : instance.getPortConnections())
        actuals.emplace(&connection->port, connection->getExpression());
    // slang connects each part of a port such as `{a, b}` by itself.
    auto joined = [&](const MultiPortSymbol& port) {
        auto isConnected = [&](const Symbol* part) { return actuals[part] != nullptr; };
        if (std::ranges::none_of(port.ports, isConnected))
            return null();
        row(port.getType(), [&] {
            if (!std::ranges::all_of(port.ports, isConnected))
                return unsupported("a connection that is narrower than its concatenated port", port);
            wrapped("Concatenation", each(port.ports, [&](const Symbol* part) { put(actuals[part]); }));
        });
    };
    auto connections = each(ports, [&](const Symbol* port) {
        if (auto several = port->as_if<MultiPortSymbol>())
            joined(*several);
        else if (port->kind != SymbolKind::InterfacePort)
            put(actuals[port]);
    });
    variant("Instance", instance.location, localName(instance), module, [&] { attributes(instance); },
            connections, toString(instance.getDefinition().unconnectedDrive), isAdopted);
}

void Writer::primitive(const PrimitiveInstanceSymbol& instance) {
    auto& type = instance.primitiveType;
    auto ports = instance.getPortConnections();
    auto strength = strengths(instance.getDriveStrength());
    auto table = [&] {
        if (type.primitiveKind != PrimitiveSymbol::UserDefined)
            return null();
        auto letter = [](char it) { return it ? std::optional(std::string(1, it)) : std::nullopt; };
        row(each(type.table, [&](auto& entry) { row(entry.inputs, letter(entry.state), letter(entry.output)); }),
            type.isSequential, type.initVal ? design.constant(*type.initVal) : std::nullopt);
    };
    variant("Primitive", instance.location, type.name, all(ports), all(strength), table);
}

void Writer::attributes(const Symbol& symbol) {
    auto attributes = design.compilation->getAttributes(symbol);
    auto write = [&](const AttributeSymbol* attribute) {
        auto& value = attribute->getValue();
        auto syntax = attribute->getSyntax() ? attribute->getSyntax()->as_if<syntax::AttributeSpecSyntax>() : nullptr;
        bool isText = syntax && syntax->value && syntax->value->expr->kind == syntax::SyntaxKind::StringLiteralExpression;
        if (isText && value)
            row(attribute->name, [&] { wrapped("Text", value.convertToStr().str()); });
        else if (auto bits = design.constant(value))
            row(attribute->name, [&] { wrapped("Bits", *bits); });
    };
    row([&] {
        std::ranges::for_each(attributes, write);
        if (auto names = escapedNames(symbol); !names.empty())
            row(std::string("escaped_names"), [&] { wrapped("Text", names); });
        if (isInChecker(symbol))
            row(std::string("lor_checker"), [&] { wrapped("Text", std::string("1")); });
        if (auto it = symbol.as_if<InstanceSymbol>(); it && it->body.flags.has(InstanceFlags::FromBind))
            row(std::string("lor_bound"), [&] { wrapped("Text", std::string("1")); });
    });
}

// The generate blocks, named blocks and checkers between the body of an instance and `inner`, each with a dot.
std::string Writer::prefix(const Scope& inner) const {
    auto& symbol = inner.asSymbol();
    auto outer = [&] { return prefix(*symbol.getParentScope()); };
    switch (symbol.kind) {
        case SymbolKind::GenerateBlock: {
            auto& block = symbol.as<GenerateBlockSymbol>();
            auto array = symbol.getParentScope()->asSymbol().as_if<GenerateBlockArraySymbol>();
            if (array && block.getArrayIndex())
                return prefix(*array->getParentScope()) + array->getExternalName() + "[" +
                       block.getArrayIndex()->toString(LiteralBase::Decimal, false) + "].";
            return outer() + block.getExternalName() + ".";
        }
        case SymbolKind::CheckerInstanceBody:
            return localName(*symbol.as<CheckerInstanceBodySymbol>().parentInstance) + ".";
        case SymbolKind::StatementBlock:
        case SymbolKind::Subroutine:
            return symbol.name.empty() ? outer() : outer() + std::string(symbol.name) + ".";
        case SymbolKind::InstanceArray:
            return outer();
        case SymbolKind::Package:
            return std::string(symbol.name) + "::";
        case SymbolKind::CompilationUnit:
            return "$unit::";
        default:
            return "";
    }
}

std::string Writer::localName(const Symbol& symbol) const {
    if (auto adopted = design.adopted.find(&symbol); adopted != design.adopted.end())
        return adopted->second;
    auto instance = symbol.as_if<InstanceSymbolBase>();
    auto parent = symbol.getParentScope();
    return (parent ? prefix(*parent) : "") + (instance ? indexed(*instance) : std::string(symbol.name));
}

size_t Writer::variable(const ValueSymbol& symbol) {
    auto [entry, isNew] = variableIndices.emplace(&symbol, variableIndices.size());
    if (isNew)
        variables.push_back(&symbol);
    return entry->second;
}

size_t Writer::subroutine(const SubroutineSymbol& symbol) {
    auto [entry, isNew] = functionIndices.emplace(&symbol, functionIndices.size());
    if (isNew)
        functions.push_back(&symbol);
    return entry->second;
}

// The way to the instance that holds `symbol`, or that is `symbol`: so many levels up, and then down by name.
void Writer::home(const Symbol& symbol) {
    auto instance = symbol.kind == SymbolKind::Instance ? &symbol.as<InstanceSymbol>() : owner(symbol);
    std::vector<std::string> down;
    while (instance && std::ranges::find(path, instance) == path.end()) {
        down.insert(down.begin(), localName(*instance));
        instance = owner(*instance);
    }
    size_t up = size_t(path.end() - std::ranges::find(path, instance ? instance : path[0])) - 1;
    reach = std::max(reach, up);
    row(up, all(down));
}

void Writer::declaration(const ValueSymbol& symbol) {
    auto variable = symbol.as_if<VariableSymbol>();
    bool isLocal = symbol.kind == SymbolKind::LocalAssertionVar;
    bool isAutomatic = variable && variable->lifetime == VariableLifetime::Automatic;
    auto subroutine = isLocal ? nullptr : subroutineOf(symbol);
    auto kind = [&] {
        if (auto net = symbol.as_if<NetSymbol>()) {
            auto strength = strengths(net->getDriveStrength());
            variant("Net", net->netType.isBuiltIn() ? net->netType.name : "nettype", all(strength));
        }
        else if (isLocal)
            put("Local");
        else if (isAutomatic)
            put("Automatic");
        else if (subroutine)
            variant("OfSubroutine", owner(symbol) != path.back());
        else if (variable && variable->flags.has(VariableFlags::CheckerFreeVariable))
            variant("Random", variable->flags.has(VariableFlags::Const));
        else
            put("Static");
    };
    auto place = [&] {
        if (isLocal || isAutomatic || subroutine)
            return row(0, raw(""));
        if (!owner(symbol) && path.size() > 1)
            design.globals.push_back(&symbol);
        home(symbol);
    };
    // The instance that holds a net answers for its declaration's assignment.
    bool isAway = !variable && owner(symbol) != path.back() && (owner(symbol) || path.size() > 1);
    // In `output reg q = 1` the value belongs to the port. That of an input is only its default connection.
    auto initializer = symbol.getInitializer();
    for (auto it = symbol.getFirstPortBackref(); it && !initializer; it = it->getNextBackreference()) {
        if (it->port->direction != ArgumentDirection::In)
            initializer = it->port->getInitializer();
    }
    row(localName(symbol), symbol.location, symbol.getType(), kind, place,
        isAway ? nullptr : initializer, [&] { attributes(symbol); });
}

void Writer::function(const SubroutineSymbol& subroutine) {
    scope = &subroutine;
    auto arguments = subroutine.getArguments();
    auto code = [&] {
        if (subroutine.flags.has(MethodFlags::DPIImport))
            return null();
        put(subroutine.getBody());
    };
    row(subroutine.name, block(subroutine), each(arguments, [&](const FormalArgumentSymbol* argument) {
            row(static_cast<const ValueSymbol&>(*argument), toString(argument->direction));
        }),
        static_cast<const ValueSymbol*>(subroutine.returnValVar), code);
}

} // namespace lor
