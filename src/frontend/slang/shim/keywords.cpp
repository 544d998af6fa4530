// Keywords that slang has no option for. The shim has its process to itself, so it may change slang's tables.
#include "syntax.h"

#include "slang/diagnostics/ParserDiags.h"
#include "slang/parsing/LexerFacts.h"
#include "slang/text/SourceManager.h"

namespace lor {

using parsing::KeywordVersion;
using parsing::LexerFacts;

// Adds `keywords` of SystemVerilog to Verilog without configurations, and gives that language.
KeywordVersion verilogWith(const std::vector<std::string>& keywords) {
    auto version = KeywordVersion::v1364_2001_noconfig;
    auto all = LexerFacts::getKeywordTable(KeywordVersion::v1800_2023);
    auto table = const_cast<std::remove_cvref_t<decltype(*all)>*>(LexerFacts::getKeywordTable(version));
    for (auto& keyword : keywords)
        table->emplace(all->find(keyword)->first, all->at(keyword));
    return version;
}

// slang 12.0 cannot parse `untyped` on the first argument of a sequence or a property, which is so by default.
// This blanks the word in slang's buffer, and says whether there was one, so that the tree must be parsed again.
bool dropFirstUntyped(SyntaxTree& tree) {
    constexpr std::string_view word = "untyped";
    bool drops = false;
    for (auto& diagnostic : tree.diagnostics()) {
        if (diagnostic.code != diag::ExpectedAssertionItemPort)
            continue;
        auto at = tree.sourceManager().getFullyOriginalLoc(diagnostic.location);
        auto rest = tree.sourceManager().getSourceText(at.buffer()).substr(at.offset());
        rest.remove_prefix(std::min(rest.size(), rest.find_first_not_of(" \t\r\n")));
        if (rest.starts_with(word)) {
            std::fill_n(const_cast<char*>(rest.data()), word.size(), ' ');
            drops = true;
        }
    }
    return drops;
}

} // namespace lor
