// The json output method (Serialization 3.1 §9).
#include <algorithm>
#include <charconv>
#include <cmath>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/memory/budget.hpp"
#include "tree/serialize/character_expansion.hpp"
#include "tree/serialize/text_sink.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/sequence.hpp"
#include "xpath/json/json_writer.hpp"
#include "xpath/json/open_keys.hpp"
#include "xpath/serialize/item_methods.hpp"
#include "xpath/serialize/serialize.hpp"

namespace lathe::xpath {
namespace {

class JsonMethod {
public:
    JsonMethod(const tree::OutputSettings& settings, tree::OutputBuffer& out)
        : settings_(settings), out_(out), writer_(out, settings.indent.value_or(false)), expander_(settings, out) {}

    void write(Value sequence) {
        for (waiting_.push_back({.value = sequence}); !waiting_.empty();) {
            tree::Budget::check();
            const Step step = waiting_.back();
            waiting_.pop_back();
            if (step.closer != 0) {
                writer_.close(step.closer);
                continue;
            }
            writer_.start_member();
            if (step.key.is_set()) {
                write_string(string_of(step.key));
                writer_.end_key();
            }
            write_value(step.value);
        }
    }

private:
    // A member, or the end of an object or array.
    struct Step {
        Value key{};
        Value value{};
        char closer = 0;
    };

    void write_value(Value value) {
        if (value.count() == 0) return out_.append("null");
        if (value.count() > 1)
            tree::raise_error("SERE0023", "JSON has no form for " + describe(value) + "; put them in an array");
        if (value.is(Kind::function)) tree::raise_error("SERE0021", "JSON has no form for a function");
        if (value.is_node()) return write_node(value);
        if (value.is(Kind::map)) return open_map(value);
        if (value.is(Kind::array)) return open_array(value);
        if (value.is(kinds::floating)) return write_floating(value);
        value.is(kinds::exact | only(Kind::boolean)) ? out_.append(string_of(value)) : write_string(string_of(value));
    }

    void open_array(Value array) {
        const tree::Buffer<Value> members = Array(array).members();
        writer_.open('[');
        waiting_.push_back({.closer = ']'});
        for (std::size_t index = members.size(); index-- > 0;) waiting_.push_back({.value = members[index]});
    }

    void open_map(Value map) {
        const tree::Buffer<MapEntry> entries = Map(map).entries();
        const bool has_only_strings =
            std::ranges::all_of(entries, [](const MapEntry& entry) { return entry.key.is(kinds::texts); });
        if (!has_only_strings && !settings_.allow_duplicate_names.value_or(false)) require_distinct(entries.span());
        writer_.open('{');
        waiting_.push_back({.closer = '}'});
        for (std::size_t index = entries.size(); index-- > 0;)
            waiting_.push_back({entries[index].key, entries[index].value});
    }

    void require_distinct(std::span<const MapEntry> entries) {
        keys_.open_object();
        for (const MapEntry& entry : entries) {
            if (keys_.add(string_of(entry.key))) continue;
            tree::raise_error("SERE0022", "two keys of a map are both written as " +
                                              tree::in_quotes(string_of(entry.key)) +
                                              "; allow-duplicate-names permits that");
        }
        keys_.close_object();
    }

    // With an exponent only where JavaScript has one, so that whole numbers stay whole to any reader.
    void write_floating(Value value) {
        const double number = value.number();
        if (!std::isfinite(number)) tree::raise_error("SERE0020", "JSON has no form for " + describe(value));
        const bool is_plain = number == 0 || (std::fabs(number) >= 1e-6 && std::fabs(number) < 1e21);
        const auto format = is_plain ? std::chars_format::fixed : std::chars_format::scientific;
        constexpr std::size_t longest = 32;
        char* const to = out_.reserve(longest);
        out_.advance_to(value.is(Kind::float_) ? std::to_chars(to, to + longest, static_cast<float>(number), format).ptr
                                               : std::to_chars(to, to + longest, number, format).ptr);
    }

    void write_node(Value node) {
        tree::OutputSettings plain{.method = settings_.json_node_output_method};
        complete_for_string(plain);
        text_.clear();
        tree::TextSink sink(text_);
        serialize(node, plain, sink);
        write_string(text_.view());
    }

    void write_string(std::string_view text) {
        out_.append('"');
        expander_.expand(text, [&](std::string_view run) { writer_.write_escaped(run); });
        out_.append('"');
    }

    std::string_view string_of(Value atomic) {
        if (atomic.has_text()) return atomic.text();
        text_.clear();
        append_atomic(atomic, text_);
        return text_.view();
    }

    const tree::OutputSettings& settings_;
    tree::OutputBuffer& out_;
    JsonWriter writer_;
    tree::CharacterExpander expander_;
    tree::Buffer<Step> waiting_;  // The next one last.
    tree::TextBuffer text_;
    OpenKeys keys_;
};

}  // namespace

void write_as_json(Value sequence, const tree::OutputSettings& settings, tree::OutputBuffer& out) {
    JsonMethod(settings, out).write(sequence);
}

}  // namespace lathe::xpath
