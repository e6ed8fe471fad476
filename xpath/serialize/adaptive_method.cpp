// The adaptive output method (Serialization 3.1 §10).
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "tree/memory/budget.hpp"
#include "tree/serialize/character_expansion.hpp"
#include "xpath/context/namespaces.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/function_item.hpp"
#include "xpath/items/map.hpp"
#include "xpath/items/sequence.hpp"
#include "xpath/serialize/item_methods.hpp"
#include "xpath/serialize/serialize.hpp"

namespace lathe::xpath {
namespace {

// As the picture 0.0##########################e0 writes a finite number.
std::string with_exponent(double number) {
    std::array<char, 32> space{};
    const std::string_view text(
        space.data(),
        std::to_chars(space.data(), space.data() + space.size(), number, std::chars_format::scientific).ptr);
    const std::string_view mantissa = text.substr(0, text.find('e'));
    const int exponent = std::stoi(std::string(text.substr(mantissa.size() + 1)));
    return std::string(mantissa) + (mantissa.find('.') == std::string_view::npos ? ".0e" : "e") +
           std::to_string(exponent);
}

// It is the sink of the xml method, which writes its nodes.
class AdaptiveMethod final : ByteSink {
public:
    AdaptiveMethod(const tree::OutputSettings& settings, tree::OutputBuffer& out)
        : for_nodes_(settings), out_(out), expander_(settings, out), escaper_(settings, tree::Dialect::xml_1_0, out) {
        for_nodes_.method = {"", "xml"};
        // §10 lets it recover from errors, and its output is for people to read.
        for_nodes_.is_string = for_nodes_.skips_encoding = for_nodes_.refers_anywhere = true;
    }

    void write_items(Value sequence, std::string_view separator) {
        for (push_items(sequence, separator); !waiting_.empty();) {
            tree::Budget::check();
            const Step step = waiting_.back();
            waiting_.pop_back();
            write_plainly(step.before);
            const std::size_t count = step.items.count();
            if (count > 1) waiting_.push_back({step.between, slice(step.items, 1, count - 1), step.between});
            if (count > 0) write_item(item_at(step.items, 0));
        }
    }

private:
    // Punctuation, and then items with more between them.
    struct Step {
        std::string_view before;
        Value items = Value::empty();
        std::string_view between{};
    };

    void write(std::string_view bytes) override { out_.append(bytes); }

    void push_items(Value items, std::string_view between) { waiting_.push_back({{}, items, between}); }
    void push_member(std::string_view before, Value member) {
        if (member.count() == 1) return waiting_.push_back({before, member});
        waiting_.push_back({")"});
        waiting_.push_back({"(", member, ","});
        waiting_.push_back({before});
    }

    void write_item(Value item) {
        if (item.is_node()) {
            write_node(item);
        } else if (item.is(Kind::array)) {
            const tree::Buffer<Value> members = Array(item).members();
            out_.append('[');
            waiting_.push_back({"]"});
            for (std::size_t index = members.size(); index-- > 0;) push_member(index == 0 ? "" : ",", members[index]);
        } else if (item.is(Kind::map)) {
            const tree::Buffer<MapEntry> entries = Map(item).entries();
            out_.append("map{");
            waiting_.push_back({"}"});
            for (std::size_t index = entries.size(); index-- > 0;) {
                push_member(":", entries[index].value);
                push_member(index == 0 ? "" : ",", entries[index].key);
            }
        } else {
            item.is(Kind::function) ? write_function(FunctionItem(item)) : write_atomic(item);
        }
    }

    void write_node(Value item) {
        using Escaping = tree::MarkupEscaper::Escaping;
        const Node node = item.node();
        if (item.kind() == Kind::attribute) {
            write_plainly(node.name().qualified);
            escaper_.write_value(node.text(), Escaping::xml);
        } else if (item.kind() == Kind::namespace_node) {
            const NamespaceBinding binding = node.namespace_binding();
            out_.append(binding.prefix.empty() ? "xmlns" : "xmlns:");
            write_plainly(binding.prefix);
            escaper_.write_unexpanded_value(binding.uri, Escaping::xml);
        } else {
            serialize(item, for_nodes_, *this);
        }
    }

    void write_function(FunctionItem function) {
        const std::optional<QName> name = function.name();
        const std::string_view prefix = name && name->uri != errors_namespace ? conventional_prefix(name->uri) : "";
        if (!name) {
            out_.append("(anonymous-function)");
        } else {
            prefix.empty() ? write_name(*name) : write_plainly(std::string(prefix).append(":").append(name->local));
        }
        out_.append("#" + std::to_string(function.arity()));
    }

    void write_atomic(Value atomic) {
        if (atomic.is(kinds::texts)) return write_quoted(atomic.text());
        if (atomic.is(only(Kind::qname) | only(Kind::notation))) return write_name(qname_of(atomic));
        if (atomic.is(Kind::double_) && std::isfinite(atomic.number()))
            return out_.append(with_exponent(atomic.number()));
        text_.clear();
        append_atomic(atomic, text_);
        if (atomic.is(Kind::boolean)) text_.append("()");
        if (atomic.is(kinds::exact | only(Kind::double_) | only(Kind::boolean))) return out_.append(text_.view());
        out_.append(name_of(primitive_of(atomic.kind())));
        out_.append('(');
        write_quoted(text_.view());
        out_.append(')');
    }

    void write_name(const QName& name) {
        write_plainly(std::string("Q{").append(name.uri).append("}").append(name.local));
    }

    void write_quoted(std::string_view text) {
        out_.append('"');
        expander_.expand(text, [&](std::string_view run) {
            for (std::size_t at = 0; (at = run.find('"')) != std::string_view::npos; run.remove_prefix(at + 1)) {
                write_plainly(run.substr(0, at));
                out_.append("\"\"");
            }
            write_plainly(run);
        });
        out_.append('"');
    }

    void write_plainly(std::string_view text) {
        out_.require_encodable(text, "the adaptive output method");
        out_.append(text);
    }

    tree::OutputSettings for_nodes_;
    tree::OutputBuffer& out_;
    tree::CharacterExpander expander_;
    tree::MarkupEscaper escaper_;
    tree::Buffer<Step> waiting_;  // The next one last.
    tree::TextBuffer text_;
};

}  // namespace

void write_adaptively(Value sequence, const tree::OutputSettings& settings, tree::OutputBuffer& out) {
    const std::string separator = settings.item_separator.value_or("\n");
    AdaptiveMethod(settings, out).write_items(sequence, separator);
}

}  // namespace lathe::xpath
