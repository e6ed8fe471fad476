// The values that XSLT 3.0 makes of a select attribute or of content.
#include "lib/compile/generator.hpp"
#include "lib/runtime/sequence_content.hpp"
#include "tree/uri.hpp"
#include "xpath/items/relocation.hpp"

namespace lathe::engine {
namespace {

using xpath::SequenceType;

std::string role_of(Node element) {
    const auto name = attribute_value(element, "name");
    if (is(element, Element::variable) || is(element, Element::param) || is(element, Element::with_param))
        return "$" + std::string(name.value_or(""));
    return "the result of " + (name ? std::string(*name) : written(element));
}

}  // namespace

std::string_view Generator::base_uri(Node element) {
    const std::string uri = tree::base_uri(element);
    return uri == element.document->uri() ? element.document->uri() : program.storage.copy(uri);
}

const Instruction* Generator::write(const Expr* items, Node element) {
    auto* const result = make<WriteItems>(element);
    result->items = items;
    return result;
}

const Instruction* Generator::select_or_content(Node element, std::span<const Child> content, bool tail) {
    const Expr* const select = expression(element, "select", xpath::Use::value);
    return select != nullptr ? write(select, element) : sequence(content, tail);
}

Generator::Binding Generator::converted(const Binding& given, const SequenceType& type, Node element,
                                        const std::string& role, std::string_view w3c_code) {
    if (!type.has_signature() && xpath::is_subtype(given.sequence_type, type)) return given;
    auto* const result = make<Converted>(element);
    result->operand = given.value;
    result->type = type;
    result->role = {program.storage.copy(role), 0, w3c_code};
    const bool stays_sorted = given.type == xpath::Type::nodes && !type.may_be(xpath::kinds::atomics);
    return {.value = result,
            .type = stays_sorted ? xpath::Type::nodes : xpath::Type::unknown,
            .sequence_type = xpath::converted(given.sequence_type, type)};
}

Generator::Binding Generator::items(Node element, std::span<const Child> content, bool is_temporary,
                                    std::string_view w3c_code) {
    const std::optional<SequenceType> type = w3c_code.empty() ? std::nullopt : declared_type(element, program);
    const State outer = state;
    Analysis select = analyze(element, "select", xpath::Use::value);
    // Content that is one xsl:sequence needs no collecting.
    if (!select && content.size() == 1 && is(content[0].node, Element::sequence) && trace == nullptr)
        select = analyze(content[0].node, "select", xpath::Use::value);
    Binding result{};
    if (select) {
        const xpath::Term& term = *select.term;
        result = {.value = code(select),
                  .type = term.type == xpath::Type::nodes ? term.type : xpath::Type::unknown,
                  .sequence_type = xpath::copy(term.static_type, program.storage),
                  .may_fail = term.has(xpath::property::may_fail | xpath::property::reads_globals |
                                       xpath::property::reads_locals)};
        if (term.op == xpath::Op::constant && term.value.is(xpath::kinds::atomics)) {
            result.constant = term.value;
            xpath::relocate({&result.constant, 1}, {arena, nullptr, true}, program.storage);
        }
    } else {
        state.literal_parent = {};
        state.writes_tree = false;
        auto* const collected = make<CollectedItems>(element);
        collected->body = sequence(content, false);
        collected->is_temporary = is_temporary;
        if (type && type->has_only(xpath::kinds::atomics) && type->kinds != 0)
            collected->texts = Output::Texts::atomized;
        result = collected->body != nullptr
                     ? Binding{collected}
                     : Binding{constant(Value::empty(), element), xpath::Type::nodes, {}, SequenceType::empty(), false};
    }
    state = outer;
    return type ? converted(result, *type, element, role_of(element), w3c_code) : result;
}

const Expr* Generator::document(Node element, std::span<const Child> content, bool is_temporary) {
    const State outer = state;
    state.literal_parent = {};
    state.writes_tree = true;
    auto* const result = make<NewDocument>(element);
    result->body = sequence(content, false);
    result->base_uri = base_uri(element);
    result->is_temporary = is_temporary;
    state = outer;
    return result;
}

Generator::Binding Generator::typed_binding(Node element, std::string_view w3c_code) {
    const Inside inside(*this, element);
    const std::span<const Child> children = content(element);
    if (tree::find_attribute(element, "select") || tree::find_attribute(element, "as"))
        return items(element, children, true, w3c_code);
    if (!children.empty())
        return {document(element, children, true), xpath::Type::nodes, {}, SequenceType::one(xpath::Kind::document)};
    const Value nothing = Value::of_string({});
    return {constant(nothing, element), xpath::Type::string, nothing, SequenceType::one(xpath::Kind::string), false};
}

const Expr* Generator::simple_content(Node element, std::string_view separator) {
    const Expr* const given = value_template(element, "separator");
    auto* const result = make<SimpleContent>(element);
    if (const Analysis select = analyze(element, "select", xpath::Use::value)) {
        const bool takes_first =
            given == nullptr && state.surroundings.backwards_compatible && is(element, Element::value_of);
        if (is_its_own_string(*select.term, takes_first ? xpath::Level::backwards : xpath::Level::xpath_3))
            return code(select);
        result->items = code(select);
        if (takes_first) return result;
        separator = " ";
    } else {
        const std::span<const Child> children = content(element);
        if (children.size() == 1 && !children[0].text.empty()) {
            if (state.surroundings.expands_text) return text_template(children[0]);
            explain_text(children[0].text);
            return constant(Value::of_string(children[0].text), element);
        }
        auto* const collected = make<CollectedItems>(element);
        collected->body = sequence(children, false);
        collected->texts = Output::Texts::as_fragments;
        if (collected->body == nullptr) return constant(Value::of_string({}), element);
        result->items = collected;
    }
    result->separator = given != nullptr ? given : constant(Value::of_string(separator), element);
    return result;
}

const Instruction* Generator::for_each_of(const SequenceType& type, Node element, std::span<const Child> content) {
    const State outer = state;
    state.focus = {type.kinds != 0 ? type.kinds : xpath::kinds::items, xpath::occurs::one};
    if (type.may_be_many()) declare_local(element, tree::no_name, {});
    const bool was_repeated = std::exchange(repeated, repeated || type.may_be_many());
    const Instruction* const result = sequence(content, false);
    repeated = was_repeated;
    state = outer;
    return result;
}

}  // namespace lathe::engine
