#include "xpath/json/json_values.hpp"

#include <optional>

#include "tree/text/characters.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/cast.hpp"
#include "xpath/items/map.hpp"

namespace lathe::xpath {
namespace {

double json_number(std::string_view written) {
    constexpr std::size_t exact_digits = 15;
    if (written.size() > exact_digits) return *parse_double(written);
    std::int64_t whole = 0;
    for (const char c : written) {
        if (!tree::is_digit(c)) return *parse_double(written);
        whole = whole * 10 + (c - '0');
    }
    return static_cast<double>(whole);
}

}  // namespace

Value parse_json(std::string_view text, const JsonOptions& options, tree::Arena& arena) {
    struct Open {
        Value key;          // Unset in an array.
        std::size_t first;  // Of its entries or members.
    };
    tree::Buffer<Open> open;
    tree::Buffer<MapEntry> entries;
    tree::Buffer<Value> members;
    JsonReader reader(text, options);
    const auto lasting = [&](std::string_view view) {
        return Value::of_string(reader.is_in_input(view) ? view : arena.copy(view));
    };
    const auto choose = [&](const MapEntry& earlier, const MapEntry& later) {
        return options.duplicates == JsonOptions::Duplicates::use_last ? later : earlier;
    };
    while (true) {
        const JsonEvent event = reader.next();
        Value key = reader.key() ? lasting(*reader.key()) : Value();
        Value value = Value::empty();
        switch (event) {
        case JsonEvent::start_object: open.push_back({key, entries.size()}); continue;
        case JsonEvent::start_array: open.push_back({key, members.size()}); continue;
        case JsonEvent::string: value = lasting(reader.value()); break;
        case JsonEvent::number: value = Value::of_number(json_number(reader.value())); break;
        case JsonEvent::boolean: value = Value::of_boolean(reader.value() == "true"); break;
        case JsonEvent::null: break;
        case JsonEvent::end_object:
            value = Map::of(entries.span().subspan(open.back().first), choose, arena).value();
            entries.truncate(open.back().first);
            break;
        case JsonEvent::end_array:
            value = Array::of(members.span().subspan(open.back().first), arena).value();
            members.truncate(open.back().first);
            break;
        }
        if (reader.depth() == 0) return value;
        if (open.size() > reader.depth()) {
            key = open.back().key;
            open.pop_back();
        }
        key.is_set() ? entries.push_back({key, value}) : members.push_back(value);
    }
}

}  // namespace lathe::xpath
