// Writes JSON as serde reads it into the types of tree.rs: a struct is an array of its fields in order,
// and a variant is its name, or an object whose one key is its name.
#pragma once

#include <concepts>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>

namespace lor {

// Every value ends in a comma, which the bracket after it takes back. `Self` adds more kinds of value.
template<typename Self>
class Json {
public:
    std::string out;

    void null() { out += "null,"; }
    void put(bool value) { out += value ? "true," : "false,"; }
    void put(const char* text) { put(std::string_view(text)); }
    void put(const std::string& text) { put(std::string_view(text)); }

    void put(std::string_view text) {
        out += '"';
        for (char letter : text) {
            if (letter == '"' || letter == '\\')
                out += '\\';
            if (static_cast<unsigned char>(letter) >= ' ') {
                out += letter;
                continue;
            }
            out += letter < 16 ? "\\u000" : "\\u001";
            out += "0123456789abcdef"[letter & 15];
        }
        out += "\",";
    }

    template<std::integral Number>
    void put(Number number) {
        out += std::to_string(number);
        out += ',';
    }

    template<std::invocable Writer>
    void put(const Writer& write) {
        write();
    }

    template<typename Value>
    void put(const Value* value) {
        value ? self().put(*value) : null();
    }

    template<typename Value>
    void put(const std::optional<Value>& value) {
        value ? self().put(*value) : null();
    }

    template<typename... Fields>
    void row(const Fields&... fields) {
        out += '[';
        (self().put(fields), ...);
        close(']');
    }

    // A variant that holds one value.
    template<typename Value>
    void wrapped(std::string_view name, const Value& value) {
        ((out += "{\"") += name) += "\":";
        self().put(value);
        close('}');
    }

    // A variant with named fields.
    template<typename... Fields>
    void variant(std::string_view name, const Fields&... fields) {
        wrapped(name, [&] { row(fields...); });
    }

    // A field that is a list. `write` may write any number of values for an item.
    template<std::ranges::range Items, typename Writer>
    auto each(const Items& items, Writer write) {
        return [this, &items, write] {
            row([&] {
                for (const auto& item : items)
                    write(item);
            });
        };
    }

    template<std::ranges::range Items>
    auto all(const Items& items) {
        return each(items, [this](const auto& item) { self().put(item); });
    }

    // A field that is a list of values which another writer has written.
    auto raw(std::string_view values) {
        return [this, values] { row([&] { out += values; }); };
    }

private:
    Self& self() { return static_cast<Self&>(*this); }

    void close(char bracket) {
        if (out.back() == ',')
            out.pop_back();
        (out += bracket) += ',';
    }
};

class Plain : public Json<Plain> {};

} // namespace lor
