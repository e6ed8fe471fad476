#include "xpath/serialize/serialize.hpp"

#include <algorithm>
#include <utility>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/document_builder.hpp"
#include "tree/memory/budget.hpp"
#include "xpath/items/array.hpp"
#include "xpath/items/atomic.hpp"
#include "xpath/items/sequence.hpp"
#include "xpath/serialize/item_methods.hpp"

namespace lathe::xpath {

bool writes_items(const tree::OutputSettings& settings) {
    return settings.method == tree::ExpandedName{"", "json"} || settings.method == tree::ExpandedName{"", "adaptive"};
}

void serialize(Value sequence, const tree::OutputSettings& settings, ByteSink& sink, const WarningHandler* on_warning) {
    if (writes_items(settings)) {
        tree::OutputBuffer out(settings, sink, on_warning);
        (settings.method->local == "json" ? write_as_json : write_adaptively)(sequence, settings, out);
        return out.finish(false);
    }
    const std::unique_ptr<Receiver> serializer = make_serializer(settings, sink, on_warning);
    send_normalized(sequence, settings.item_separator, *serializer);
    serializer->end_document();
}

void send_normalized(Value sequence, const std::optional<std::string>& item_separator, Receiver& receiver) {
    constexpr Kinds unwritable = kinds::functions | only(Kind::attribute) | only(Kind::namespace_node);
    tree::Buffer<Value> waiting;  // Sequences, the next one last.
    tree::TextBuffer text;
    bool is_first = true;
    bool follows_atomic = false;
    for (waiting.push_back(sequence); !waiting.empty();) {
        tree::Budget::check();
        const Value rest = waiting.back();
        waiting.pop_back();
        if (rest.count() == 0) continue;
        if (rest.count() > 1) waiting.push_back(slice(rest, 1, rest.count() - 1));
        const Value item = item_at(rest, 0);
        if (item.is(Kind::array)) {
            tree::Buffer<Value> members = Array(item).members();
            std::ranges::reverse(members);
            waiting.append(members.span());
            continue;
        }
        if (is_in(item.kind(), unwritable))
            tree::raise_error("SENR0001", "this output method cannot write " + describe(item) + "; adaptive can");
        if (!std::exchange(is_first, false) && item_separator) receiver.text(*item_separator);
        if (item.is_node()) {
            send_subtree(item.node(), receiver);
        } else {
            text.clear();
            if (follows_atomic && !item_separator) text.push_back(' ');
            append_atomic(item, text);
            receiver.text(text.view());
        }
        follows_atomic = !item.is_node();
    }
}

void complete_for_string(tree::OutputSettings& settings) {
    settings.serialization_3 = settings.is_string = true;
    if (!settings.method) settings.method = {"", "xml"};
    if (!settings.indent) settings.indent = false;
    if (!settings.omit_xml_declaration)
        settings.omit_xml_declaration = !settings.standalone && settings.version.value_or("1.0") == "1.0";
}

}  // namespace lathe::xpath
