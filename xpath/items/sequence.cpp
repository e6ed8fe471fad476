#include "xpath/items/sequence.hpp"

#include "tree/diagnose/w3c_error.hpp"
#include "xpath/items/atomic.hpp"

namespace lathe::xpath {

bool effective_boolean_value(Value sequence) {
    if (sequence.is_fragment()) return true;
    if (sequence.type() == Type::number) return sequence.number() < 0 || sequence.number() > 0;
    if (sequence.type() <= Type::external || sequence.type() == Type::node_list) return sequence.size() != 0;
    if (sequence.is(kinds::exact)) return sequence.type() == Type::packed || sequence.integer() != 0;
    if (item_at(sequence, 0).is_node()) return true;
    tree::raise_error("FORG0006",
                      describe(sequence) + " is neither true nor false; test it with exists(), or compare it");
}

std::string describe(Value sequence) {
    if (sequence.is_empty()) return "the empty sequence";
    if (sequence.count() > 1) return "a sequence of " + std::to_string(sequence.count()) + " items";
    if (sequence.is_fragment()) return std::string(describe(sequence.type()));
    const Kind kind = sequence.kind();
    if (sequence.is(kinds::atomics)) {
        tree::TextBuffer text;
        append_atomic(sequence, text);
        return "the " + std::string(name_of(kind)) + " " + tree::in_quotes(text.view());
    }
    switch (kind) {
    case Kind::document: return "a document node";
    case Kind::element: return "the element <" + std::string(sequence.node().name().qualified) + ">";
    case Kind::attribute: return "the attribute " + std::string(sequence.node().name().qualified);
    case Kind::text: return "a text node";
    case Kind::comment: return "a comment";
    case Kind::processing_instruction: return "a processing instruction";
    case Kind::namespace_node: return "a namespace node";
    case Kind::map: return "a map";
    case Kind::array: return "an array";
    default: return "a function";
    }
}

}  // namespace lathe::xpath
