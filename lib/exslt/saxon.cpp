// The functions of Saxon 6 that libexslt has too. A stored expression is its text, and its names are resolved where
// it is evaluated.
#include <algorithm>
#include <array>

#include "lib/exslt/evaluation.hpp"
#include "lib/exslt/modules.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/uri.hpp"

namespace lathe::exslt {
namespace {

Value evaluate_text(const Call& call, std::string_view text) {
    const xpath::DynamicExpression compiled(text, call.site, call.env());
    if (compiled.error() != nullptr) call.site.rethrow(*compiled.error());
    return evaluate_nested(call, compiled, call.context);
}

Value expression(const Call& call) {
    const std::string_view text = call.string(0);
    const xpath::DynamicExpression compiled(text, call.site, call.env());
    const Error* error = compiled.error();
    if (error != nullptr && error->code() == ErrorCode::xpath_syntax) call.site.rethrow(*error);
    // XPath 3.1 has no such type.
    return Value::of_string(text, call.site.context->level == xpath::Level::xpath_1 ? Type::external : Type::string);
}

Value eval(const Call& call) {
    const Value stored = call.value(0);
    if (stored.type() != (call.site.context->level == xpath::Level::xpath_1 ? Type::external : Type::string)) {
        call.site.fail("saxon:eval() needs the result of saxon:expression(), but this is " +
                       std::string(describe(stored.type())) + "; saxon:evaluate() takes a string");
    }
    return evaluate_text(call, stored.text());
}

Value saxon_evaluate(const Call& call) { return evaluate_text(call, call.string(0)); }

// The source text of an element's start tag; empty if it came from an entity.
std::string_view start_tag_of(Node element) {
    const tree::Place place = element.document->place_of(element.index);
    const std::string_view source = element.document->source(place.source).text;
    if (place.offset >= source.size() || source[place.offset] != '<') return {};
    std::size_t at = source.find_first_of("\"'>", place.offset);
    while (at != std::string_view::npos && source[at] != '>') {
        at = source.find(source[at], at + 1);
        if (at != std::string_view::npos) at = source.find_first_of("\"'>", at + 1);
    }
    return source.substr(place.offset, at - place.offset);
}

// Saxon and libexslt give the line on which the start tag or the text ends.
Value line_number(const Call& call) {
    Node node = call.size() > 0 ? call.first(0) : call.context.node;
    if (!node || node.kind() == tree::NodeKind::root) return Value::of_number(-1);
    if (!node.is_child()) node = node.parent();
    const std::uint32_t first_line = tree::line_of(node);
    if (first_line == 0) return Value::of_number(0);
    const std::string_view markup = node.is_element() ? start_tag_of(node) : node.text();
    return Value::of_number(static_cast<double>(first_line + std::ranges::count(markup, '\n')));
}

// A file's name may hold any bytes, but a string may not.
Value system_id(const Call& call) {
    if (!call.context.node) call.site.raise("XPDY0002", "there is no context node here");
    const std::string& uri = call.context.node.document->uri();
    const bool is_text = tree::is_utf8(uri);
    return Value::of_string(is_text ? uri : call.env().scratch.copy(tree::percent_encode(uri, "%")));
}

constexpr std::string_view saxon_uri = "http://icl.com/saxon";
constexpr std::array saxon_functions{
    Function{saxon_uri, "eval", "a", Type::unknown, eval, property::dynamic},
    Function{saxon_uri, "evaluate", "s", Type::unknown, saxon_evaluate, property::dynamic},
    Function{saxon_uri, "expression", "s", Type::external, expression, property::dynamic},
    Function{saxon_uri, "line-number", "?N.", Type::number, line_number},
    node_set_row(saxon_uri),
    Function{saxon_uri, "systemId", "", Type::string, system_id, property::reads_document},
};

}  // namespace

Module saxon_module() { return saxon_functions; }

}  // namespace lathe::exslt
