// The entry point: parses and elaborates what the request names, and answers with the tree or the diagnostics.
#include "syntax.h"
#include "effects.h"

#include "slang/ast/SystemSubroutine.h"
#include "slang/diagnostics/DiagnosticEngine.h"
#include "slang/parsing/Parser.h"
#include "slang/parsing/Preprocessor.h"

namespace lor {

// As `Text` and `Host` in host.rs.
struct Text {
    const char* start;
    size_t length;
};

struct Host {
    void* state;
    // The values of a key of the request, one after another. A null start ends them.
    Text (*setting)(void* state, Text key, size_t index);
    // The decoded text of a file. A null start means that it cannot be read, and the host knows why.
    Text (*read)(void* state, Text path);
    // The path of a file that may define this name, or a null start.
    Text (*library)(void* state, Text name);
    void (*answer)(void* state, Text json);
};

namespace {

struct Unreadable {};
struct Refusal {
    std::string_view code;
    std::vector<std::string> names;
};

Text text(std::string_view it) {
    return {it.data(), it.size()};
}

// Yosys's free values take the width of their context, as a signed bit does, unless they are given one.
class FreeValue : public SystemSubroutine {
public:
    explicit FreeValue(std::string name) : SystemSubroutine(std::move(name), SubroutineKind::Function) {}

    const Type& checkArguments(const ASTContext& context, const Args& arguments, SourceRange range,
                               const Expression*) const final {
        auto& compilation = context.getCompilation();
        if (!checkArgCount(context, false, arguments, range, 0, 1))
            return compilation.getErrorType();
        if (arguments.empty())
            return compilation.getType(1, IntegralFlags::Signed | IntegralFlags::FourState);
        auto width = context.evalInteger(*arguments[0]);
        if (!context.requireGtZero(width, range) || !context.requireValidBitWidth(bitwidth_t(*width), range))
            return compilation.getErrorType();
        return compilation.getType(bitwidth_t(*width), IntegralFlags::FourState);
    }

    ConstantValue eval(EvalContext& context, const Args&, SourceRange range,
                       const CallExpression::SystemCallInfo&) const final {
        notConst(context, range);
        return nullptr;
    }
};

class Driver {
public:
    explicit Driver(const Host& host) : host(host) {}
    std::string run();

private:
    std::vector<std::string> settings(std::string_view key) const;
    SourceBuffer open(const std::string& path);
    void parse();
    bool decodeIncludes();
    void chooseTop();
    void setParameters();
    void addStatements();
    void elaborate();
    bool relent();
    bool report(Design& design, Plain& out, const Diagnostics& diagnostics);

    const Host& host;
    std::unique_ptr<SourceManager> sources;
    // By path. slang would read an included file itself, as it is on the disk.
    std::map<std::string, std::string> decoded;
    std::vector<std::shared_ptr<SyntaxTree>> trees, values, statements;
    std::map<std::string_view, ModuleDeclarationSyntax*> modules;
    std::set<std::string_view> holdersOfBinds;
    std::vector<BindDirectiveSyntax*> binds;
    // By code: the places where such an error is none.
    std::map<std::string, std::set<SourceLocation>> excused;
    BumpAllocator memory;
    std::string top;
    CompilationOptions options;
    std::unique_ptr<Compilation> compilation;
};

std::vector<std::string> Driver::settings(std::string_view key) const {
    std::vector<std::string> all;
    for (Text it; (it = host.setting(host.state, text(key), all.size())).start;)
        all.emplace_back(it.start, it.length);
    return all;
}

SourceBuffer Driver::open(const std::string& path) {
    if (!sources->isCached(path)) {
        Text read = host.read(host.state, text(path));
        if (!read.start)
            throw Unreadable();
        return sources->assignText(path, std::string_view(read.start, read.length));
    }
    if (auto buffer = sources->readSource(path))
        return *buffer;
    throw Unreadable();
}

// All files are one compilation unit. A library's file is read once something in it is needed.
void Driver::parse() {
    trees.clear();
    sources = std::make_unique<SourceManager>();
    sources->setDisableProximatePaths(true);
    for (auto& [path, content] : decoded)
        sources->assignText(path, content);

    parsing::PreprocessorOptions preprocessor;
    preprocessor.predefines = settings("define");
    preprocessor.predefineSource = "-D";
    preprocessor.maxIncludeDepth = uint32_t(std::stoul(settings("include depth")[0]));
    for (auto& folder : settings("include"))
        preprocessor.additionalIncludePaths.emplace_back(folder);
    parsing::LexerOptions lexer;
    lexer.allowMacroTrailingSpace = true;
    parsing::ParserOptions parser;
    parser.maxRecursionDepth = uint32_t(std::stoul(settings("nesting")[0]));
    preprocessor.languageVersion = lexer.languageVersion = parser.languageVersion = LanguageVersion::v1800_2023;
    for (auto& path : settings("verilog"))
        preprocessor.keywordMapping.emplace_back(path, parsing::KeywordVersion::v1364_2005);
    for (auto& path : settings("yosys"))
        preprocessor.keywordMapping.emplace_back(path, verilogWith(settings("keyword")));
    // slang loses count of its keyword sets unless every file has one.
    if (!preprocessor.keywordMapping.empty())
        preprocessor.keywordMapping.emplace_back(".../*", parsing::KeywordVersion::v1800_2023);
    Bag bag(preprocessor, lexer, parser);

    std::vector<SourceBuffer> buffers;
    for (auto& path : settings("file"))
        buffers.push_back(open(path));
    do
        trees = {SyntaxTree::fromBuffers(buffers, *sources, bag)};
    while (dropFirstUntyped(*trees[0]));

    std::set<std::string, std::less<>> known, opened;
    auto add = [&](const std::string& path) {
        if (!opened.insert(path).second)
            return;
        trees.push_back(SyntaxTree::fromBuffer(open(path), *sources, bag, trees[0]->getDefinedMacros()));
        trees.back()->isLibraryUnit = true;
        trees.back()->getMetadata().visitDeclaredSymbols([&](auto name) { known.emplace(name); });
    };
    trees[0]->getMetadata().visitDeclaredSymbols([&](auto name) { known.emplace(name); });
    for (auto& path : settings("library"))
        add(path);
    auto seek = [&](std::string_view name) {
        if (Text path = known.emplace(name).second ? host.library(host.state, text(name)) : Text{}; path.start)
            add(std::string(path.start, path.length));
    };
    for (auto& name : settings("top"))
        seek(name);
    for (size_t done = 0; done < trees.size(); done++)
        trees[done]->getMetadata().visitReferencedSymbols(seek);
    statements.clear();
    for (auto& statement : settings("statement"))
        statements.push_back(SyntaxTree::fromBuffer(sources->assignText(statement), *sources, bag, trees[0]->getDefinedMacros()));
}

// Says whether some included file reads otherwise once it is decoded, so that all must be parsed again.
bool Driver::decodeIncludes() {
    bool differs = false;
    std::set<std::string> seen;
    for (auto buffer : sources->getAllBuffers()) {
        if (sources->getBufferKind(buffer) != SourceManager::BufferKind::IncludeFile)
            continue;
        auto path = sources->getFullPath(buffer).string();
        if (decoded.contains(path) || !seen.insert(path).second)
            continue;
        Text read = host.read(host.state, text(path));
        if (!read.start)
            throw Unreadable();
        auto raw = sources->getSourceText(buffer);
        if (std::string_view content(read.start, read.length); content != raw.substr(0, raw.size() - 1)) {
            decoded.emplace(path, content);
            differs = true;
        }
    }
    return differs;
}

// Keeps those of `roots` that have the most levels of instances below them.
void keepDeepest(std::vector<std::string>& roots, const std::multimap<std::string_view, std::string_view>& children) {
    std::map<std::string, size_t, std::less<>> depths;
    std::function<size_t(std::string_view)> depth = [&](std::string_view module) {
        auto [entry, isNew] = depths.emplace(module, 0);
        for (auto [child, end] = children.equal_range(module); isNew && child != end; child++)
            entry->second = std::max(entry->second, depth(child->second) + 1);
        return entry->second;
    };
    size_t most = 0;
    for (auto& root : roots)
        most = std::max(most, depth(root));
    std::erase_if(roots, [&](auto& root) { return depth(root) < most; });
}

void Driver::chooseTop() {
    std::set<std::string_view> instantiated;
    std::multimap<std::string_view, std::string_view> children;
    std::vector<std::string> own, roots, marked;
    for (auto& tree : trees) {
        for (auto instance : tree->getMetadata().globalInstances) {
            if (instance->parent && instance->parent->kind == SyntaxKind::BindDirective)
                binds.push_back(&instance->parent->as<BindDirectiveSyntax>());
            auto outer = moduleOf(instance);
            auto name = instance->type.valueText(), parent = outer ? outer->header->name.valueText() : "";
            if (parent != name) {
                instantiated.insert(name);
                children.emplace(parent, name);
            }
        }
    }
    for (auto& tree : trees) {
        for (auto member : tree->root().as<CompilationUnitSyntax>().members) {
            if (member->kind != SyntaxKind::ModuleDeclaration)
                continue;
            auto& module = member->as<ModuleDeclarationSyntax>();
            auto name = module.header->name.valueText();
            if (!modules.emplace(name, &module).second || tree->isLibraryUnit)
                continue;
            auto has = [&](std::string_view attribute) {
                return std::ranges::any_of(module.attributes, [&](auto list) {
                    return std::ranges::any_of(list->specs, [&](auto it) { return it->name.valueText() == attribute; });
                });
            };
            auto isBind = [](auto it) { return it->kind == SyntaxKind::BindDirective; };
            auto isIdle = [&](auto it) {
                return isBind(it) || it->kind == SyntaxKind::PackageImportDeclaration || it->kind == SyntaxKind::EmptyMember ||
                       it->kind == SyntaxKind::ParameterDeclarationStatement;
            };
            own.emplace_back(name);
            if (has("top"))
                marked.emplace_back(name);
            if (instantiated.contains(name) || has("blackbox"))
                continue;
            if (std::ranges::any_of(module.members, isBind) && std::ranges::all_of(module.members, isIdle))
                holdersOfBinds.insert(name);
            else
                roots.emplace_back(name);
        }
    }
    if (!settings("deepest top").empty())
        keepDeepest(roots, children);
    auto given = settings("top");
    auto& candidates = !given.empty() ? given : marked.size() == 1 ? marked : roots;
    if (candidates.size() != 1)
        throw Refusal{"NoSingleTop", candidates};
    top = candidates[0];
    if (!modules.contains(top))
        throw Refusal{"NoSuchTop", own};
    for (auto bind : binds) {
        auto outer = moduleOf(bind);
        bool isOutside = !outer || holdersOfBinds.contains(outer->header->name.valueText());
        if (isOutside && !modules.contains(bind->target->getFirstToken().valueText()))
            aimAtTop(*bind, *modules[top], memory);
    }
}

// A value for the top module overrides its default. A type, or a value for another module, replaces the default.
void Driver::setParameters() {
    auto owners = settings("parameter of"), names = settings("parameter"), texts = settings("value");
    for (size_t at = 0; at < names.size(); at++) {
        auto owner = owners[at].empty() ? top : owners[at];
        auto module = modules.find(owner);
        if (module == modules.end())
            throw Refusal{"NoSuchParameter", {owner, names[at]}};
        auto parsed = [&](std::string_view keyword) -> ParameterDeclarationBaseSyntax& {
            values.push_back(SyntaxTree::fromText(std::string(keyword) + " p = " + texts[at] + ";", *sources, "--param"));
            auto statement = values.back()->root().as_if<ParameterDeclarationStatementSyntax>();
            if (!statement || !values.back()->diagnostics().empty())
                throw Refusal{"BadValue", {names[at], texts[at]}};
            return *statement->parameter;
        };
        bool isFound = false;
        auto set = [&](ParameterDeclarationBaseSyntax& declaration) {
            if (declaration.keyword.kind == parsing::TokenKind::LocalParamKeyword)
                return;
            if (auto types = declaration.as_if<TypeParameterDeclarationSyntax>()) {
                for (auto it : types->declarators) {
                    if (it->name.valueText() == names[at] && (isFound = true))
                        it->assignment = parsed("parameter type").as<TypeParameterDeclarationSyntax>().declarators[0]->assignment;
                }
                return;
            }
            for (auto it : declaration.as<ParameterDeclarationSyntax>().declarators) {
                if (it->name.valueText() != names[at])
                    continue;
                isFound = true;
                auto& given = parsed("parameter").as<ParameterDeclarationSyntax>().declarators;
                if (given.size() != 1)
                    throw Refusal{"BadValue", {names[at], texts[at]}};
                if (owner == top)
                    options.paramOverrides.insert(options.paramOverrides.begin(), names[at] + "=" + texts[at]);
                else
                    it->initializer = given[0]->initializer;
            }
        };
        if (auto list = module->second->header->parameters) {
            for (auto declaration : list->declarations)
                set(*declaration);
        }
        for (auto member : module->second->members) {
            if (auto statement = member->as_if<ParameterDeclarationStatementSyntax>())
                set(*statement->parameter);
        }
        if (!isFound)
            throw Refusal{"NoSuchParameter", {owner, names[at]}};
    }
}

// Each statement of the set-up comes in a module of its own, and joins the members of the top module.
void Driver::addStatements() {
    auto& module = *modules.at(top);
    std::vector<MemberSyntax*> members(module.members.begin(), module.members.end());
    auto places = settings("statement from");
    for (size_t at = 0; at < statements.size(); at++) {
        auto& all = statements[at]->root().as<CompilationUnitSyntax>().members;
        auto holder = all.size() == 1 ? all[0]->as_if<ModuleDeclarationSyntax>() : nullptr;
        if (!holder || holder->members.size() != 1)
            throw Refusal{"BadStatement", {places[at]}};
        members.push_back(holder->members[0]);
        members.back()->parent = &module;
    }
    module.members = SyntaxList<MemberSyntax>(memory, members);
}

void Driver::elaborate() {
    using Flags = CompilationFlags;
    options.flags = Flags::AllowTopLevelIfacePorts | Flags::AllowHierarchicalConst | Flags::RelaxEnumConversions |
                    Flags::RelaxStringConversions | Flags::AllowUnnamedGenerate |
                    Flags::AllowRecursiveImplicitCall | Flags::AllowBareValParamAssignment |
                    Flags::AllowSelfDeterminedStreamConcat | Flags::AllowMergingAnsiPorts |
                    Flags::AllowArrayConcatAssignPattern | Flags::AllowLibModuleRedefinition |
                    Flags::IgnoreUninstantiatedModules | Flags::IgnoreUnknownModules |
                    Flags::DisallowRefsToUnknownInstances;
    if (!settings("late declarations").empty())
        options.flags |= Flags::AllowUseBeforeDeclare;
    options.languageVersion = LanguageVersion::v1800_2023;
    options.defaultTimeScale = TimeScale::fromString("1ns/1ps");
    options.maxGenerateSteps = uint32_t(std::stoul(settings("generate steps")[0]));
    // slang would stop elaborating after so many errors, also where they are tolerated.
    options.errorLimit = 0;
    options.topModules.insert(top);
    options.topModules.insert(holdersOfBinds.begin(), holdersOfBinds.end());
    compilation = std::make_unique<Compilation>(Bag(options));
    for (auto name : {"$anyconst", "$anyseq", "$allconst", "$allseq"})
        compilation->addSystemSubroutine(std::make_shared<FreeValue>(name));
    compilation->addSystemSubroutine(std::make_shared<NonConstantFunction>("$initstate", compilation->getLogicType()));
    // To Yosys, `$global_clock` needs no clocking block.
    auto& root = compilation->getRootNoFinalize();
    compilation->noteGlobalClocking(root, root, SourceRange::NoLocation);
    for (auto& tree : trees)
        compilation->addSyntaxTree(tree);
}

// Changes the nodes that only slang is strict about, and says whether there were any.
bool Driver::relent() {
    bool changes = false;
    for (auto& diagnostic : compilation->getSemanticDiagnostics()) {
        auto code = toString(diagnostic.code);
        if (code == "AssignToNet")
            changes |= makeVariable(diagnostic, *sources, memory);
        else if (code == "UndeclaredIdentifier" || code == "TypoIdentifier")
            changes |= std::ranges::any_of(binds, [&](auto bind) { return seekInUnit(*bind, diagnostic, memory); });
    }
    return changes;
}

// Writes the diagnostics that matter, and says whether one of them stands in the way.
bool Driver::report(Design& design, Plain& out, const Diagnostics& diagnostics) {
    auto tolerated = settings("tolerate"), raised = settings("refuse"), shown = settings("warn");
    DiagnosticEngine engine(*sources);
    bool fails = false;
    for (auto& diagnostic : diagnostics) {
        std::string code(toString(diagnostic.code));
        auto isIn = [&](const std::vector<std::string>& list, const std::string& entry) {
            return std::ranges::find(list, entry) != list.end();
        };
        bool isError = diagnostic.isError() || isIn(raised, code);
        if (!isError && !isIn(shown, code))
            continue;
        // An entry may name the word that the diagnostic points at, or the one before.
        auto at = sources->getFullyOriginalLoc(diagnostic.location);
        auto source = at.valid() && at != SourceLocation::NoLocation ? sources->getSourceText(at.buffer()) : "";
        auto fits = [&](const std::string& entry) {
            auto word = std::string_view(entry).substr(std::min(entry.size(), code.size() + 1));
            return entry == code || (entry.starts_with(code + " ") && at.offset() <= source.size() &&
                                     (source.substr(at.offset()).starts_with(word) ||
                                      source.substr(0, at.offset()).ends_with(word)));
        };
        if (std::ranges::any_of(tolerated, fits) || excused[code].contains(diagnostic.location))
            continue;
        fails |= isError;
        out.row(code, isError, engine.formatMessage(diagnostic), design.span(diagnostic.location));
    }
    return fails;
}

std::string Driver::run() {
    do
        parse();
    while (decodeIncludes());

    Design design(*sources);
    Plain diagnostics, answer;
    auto fail = [&] {
        answer.variant("Failed", answer.raw(design.files.entries.out), answer.raw(design.spans.out),
                       answer.raw(diagnostics.out));
        return answer.out;
    };
    for (auto& tree : trees) {
        NamedProperties named(tree->root());
        excused["ExpectedToken"] = named.openEnds;
        for (auto code : {"NotAllowedInModule", "NotAllowedInGenerate", "NotAllowedInInterface"})
            excused[code] = tree->diagnostics().empty() ? std::set<SourceLocation>() : randomVariables(*tree);
        if (report(design, diagnostics, tree->diagnostics()))
            return fail();
        auto limit = settings("property depth")[0];
        if (auto name = named.deeperThan(std::stoul(limit))) {
            auto cause = "`" + std::string(name.valueText()) + "` nests sequences and properties more than " + limit + " deep";
            diagnostics.row("PropertyDepth", true, cause, design.span(name.location()));
            return fail();
        }
    }
    for (auto& tree : statements) {
        if (report(design, diagnostics, tree->diagnostics()))
            return fail();
    }
    chooseTop();
    setParameters();
    addStatements();
    excused["DuplicateDefinition"] = repeatedDefinitions(*trees[0]);
    do
        elaborate();
    while (relent());
    if (report(design, diagnostics, compilation->getSemanticDiagnostics()))
        return fail();

    design.compilation = compilation.get();
    for (auto& name : settings("blackbox"))
        design.blackboxes.insert(name);
    std::set<const SyntaxNode*> reached;
    for (auto instance : compilation->getRoot().topInstances) {
        if (instance->name != top)
            continue;
        try {
            design.module(*instance, {});
        }
        catch (const Unbounded& it) {
            auto cause = "lor cannot model " + std::string(it.what) + ", through which any signal may be assigned";
            diagnostics.row("Unbounded", true, cause, design.span(it.range));
            return fail();
        }
        noteReached(instance->body, design.blackboxes, reached);
    }
    Plain bound;
    for (auto bind : binds) {
        auto& instantiation = bind->instantiation->as<HierarchyInstantiationSyntax>();
        if (!reached.contains(&instantiation))
            bound.row("its " + std::string(instantiation.type.valueText()), design.span(instantiation.sourceRange()));
    }
    answer.variant("Elaborated", answer.raw(design.files.entries.out), answer.raw(design.spans.out),
                   answer.raw(diagnostics.out), answer.raw(design.types.entries.out),
                   answer.raw(design.constants.entries.out), answer.raw(design.modules.out), answer.raw(bound.out));
    return answer.out;
}

} // namespace

// It runs in a process of its own, so it frees nothing.
extern "C" void lor_slang_elaborate(const Host* host) {
    Plain answer;
    try {
        answer.out = (new Driver(*host))->run();
    }
    catch (const Unreadable&) {
        return;
    }
    catch (const Refusal& refusal) {
        answer.variant(refusal.code, answer.all(refusal.names));
    }
    catch (const std::bad_alloc&) {
        answer.put("OutOfMemory");
    }
    catch (const std::exception& error) {
        answer.wrapped("Crashed", error.what());
    }
    answer.out.pop_back();
    host->answer(host->state, text(answer.out));
}

} // namespace lor
