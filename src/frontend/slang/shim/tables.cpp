// The lists that all modules share: source ranges, types, constants, and the modules themselves.
#include "writer.h"

#include <bit>

#include "slang/ast/EvalContext.h"

namespace lor {

namespace {

void appendBits(std::string& text, const SVInt& value) {
    for (auto bit = int32_t(value.getBitWidth()); bit-- > 0;)
        text += value[bit].toChar();
}

// From the highest bit down, which is that of the leftmost element. A real number is its 64 bits.
bool append(std::string& text, const ConstantValue& value) {
    if (value.isInteger())
        appendBits(text, value.integer());
    else if (value.isReal() || value.isShortReal())
        appendBits(text, SVInt(64, std::bit_cast<uint64_t>(double(value.convertToReal().real())), false));
    else if (value.isUnpacked())
        return std::ranges::all_of(value.elements(), [&](auto& element) { return append(text, element); });
    else
        return false;
    return true;
}

bool isBits(const Type& type) {
    if (type.isIntegral())
        return !type.isTaggedUnion();
    if (auto array = type.getCanonicalType().as_if<FixedSizeUnpackedArrayType>())
        return isBits(array->elementType);
    auto record = type.getCanonicalType().as_if<UnpackedStructType>();
    return record && std::ranges::all_of(record->fields, [](auto field) { return isBits(field->getType()); });
}

} // namespace

size_t Design::span(SourceRange range) {
    auto start = sources.getFullyExpandedLoc(range.start()), end = sources.getFullyExpandedLoc(range.end());
    if (!start.valid() || start == SourceLocation::NoLocation)
        start = end = SourceLocation();
    std::string name(start.valid() ? sources.getFileName(start) : "");
    auto [file, isNew] = files.indices.emplace(name, files.indices.size());
    if (isNew)
        files.entries.put(name);
    auto line = [&](SourceLocation at) { return at.valid() ? sources.getLineNumber(at) : 0; };
    // A netlist may be one long line, in which finding each column would take quadratic time.
    auto column = [&](SourceLocation at) -> size_t {
        constexpr size_t widest = 1000;
        auto before = at.valid() ? sources.getSourceText(at.buffer()).substr(0, at.offset()) : "";
        before = before.substr(before.size() - std::min(before.size(), widest));
        return before.size() - before.find_last_of('\n');
    };
    spans.row(file->second, line(start), column(start), line(end), column(end));
    return spanCount++;
}

size_t Design::type(const Type& declared) {
    auto& type = declared.getCanonicalType();
    if (auto known = types.indices.find(&type); known != types.indices.end())
        return known->second;

    Plain shape;
    uint64_t width = isBits(type) ? type.getBitstreamWidth() : type.isFloating() ? 64 : 1;
    if (type.isFloating() && type.getBitWidth() == 64) {
        shape.put("Real");
    }
    else if (type.isVoid()) {
        shape.put("Void");
    }
    else if (!isBits(type)) {
        shape.wrapped("Unsupported", type.toString());
    }
    else if (auto enumeration = type.as_if<EnumType>()) {
        auto values = enumeration->values();
        shape.variant("Enum", this->type(enumeration->baseType), shape.each(values, [&](auto& value) {
            if (auto bits = constant(value.getValue()))
                shape.row(value.name, *bits);
        }));
    }
    else if (type.isStruct() || type.isPackedUnion()) {
        auto fields = type.as<Scope>().membersOfType<FieldSymbol>();
        uint64_t low = width;
        shape.variant("Record", type.isPackedUnion(), type.isIntegral(), shape.each(fields, [&](const FieldSymbol& field) {
            low = type.isStruct() ? low - field.getType().getBitstreamWidth() : 0;
            std::optional<size_t> start;
            if (auto initializer = field.getInitializer())
                start = constant(ASTContext(type.as<Scope>(), LookupLocation::max).tryEval(*initializer));
            shape.row(field.name, this->type(field.getType()), low, start);
        }));
    }
    else if (type.isScalar()) {
        shape.put("Scalar");
    }
    else {
        auto element = type.getArrayElementType();
        if (!element)
            element = type.isFourState() ? &compilation->getLogicType() : &compilation->getBitType();
        auto range = type.getFixedRange();
        shape.variant("Array", range.left, range.right, this->type(*element), type.isIntegral());
    }
    auto innermost = &type;
    while (auto array = innermost->as_if<PackedArrayType>())
        innermost = &array->elementType;
    bool hasWrongSign = type.isSigned() && innermost != &type && innermost->kind != SymbolKind::ScalarType;
    types.entries.row(width, type.isSigned(), type.isFourState(), hasWrongSign,
                      [&] { types.entries.out += shape.out; });
    return types.indices.emplace(&type, types.indices.size()).first->second;
}

std::optional<size_t> Design::constant(const ConstantValue& value) {
    std::string text;
    if (!append(text, value))
        return std::nullopt;
    auto [entry, isNew] = constants.indices.emplace(text, constants.indices.size());
    if (isNew)
        constants.entries.put(text);
    return entry->second;
}

// Instances that slang knows to be alike share a module, unless it names something outside itself.
size_t Design::module(const InstanceSymbol& instance, const std::vector<const InstanceSymbol*>& above) {
    auto key = instance.getCanonicalBody() ? instance.getCanonicalBody() : &instance.body;
    if (auto known = shared.find(key); known != shared.end())
        return known->second;
    auto path = above;
    path.push_back(&instance);
    Writer writer(*this, path);
    writer.module();
    modules.out += writer.out;
    reaches.push_back(writer.reach);
    if (writer.reach == 0)
        shared.emplace(key, moduleCount);
    return moduleCount++;
}

} // namespace lor
