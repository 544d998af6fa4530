// What lor knows of the effects of code that it cannot model.
#pragma once

#include "writer.h"

namespace lor {

// Thrown for code that may assign any variable, so that no assertion is safe from it.
struct Unbounded {
    std::string_view what;
    SourceRange range;
};

// Whether a built-in call changes its first argument, though slang gives it no output.
inline bool changesFirstArgument(const CallExpression& call) {
    static const std::set<std::string_view> NAMES = {"reverse", "sort", "rsort", "shuffle", "$random", "$urandom"};
    auto name = call.getSubroutineName();
    return call.isSystemCall() && !call.arguments().empty() && (NAMES.contains(name) || name.starts_with("$dist_"));
}

// Whether foreign code that is called may call the design back.
inline bool callsBack(const SubroutineSymbol& callee) {
    return callee.flags.has(MethodFlags::DPIContext) && !callee.getCompilation().getDPIExports().empty();
}

} // namespace lor
