// The instructions that write, and the namespaces of literal result elements.
#include <algorithm>

#include "lib/compile/attribute_sets.hpp"
#include "lib/compile/character_maps.hpp"
#include "lib/compile/generator.hpp"
#include "lib/compile/output_attributes.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

using xpath::Use;

const NamespaceAlias* alias_of(const Program& program, std::string_view uri) {
    const auto found = std::ranges::find(program.aliases, uri, &NamespaceAlias::stylesheet_uri);
    return found != program.aliases.end() ? &*found : nullptr;
}

// The declarations of `from` and of its ancestors below `stop`, nearest first, less those that are overridden.
std::vector<NamespaceBinding> declarations_between(Node from, Node stop) {
    std::vector<NamespaceBinding> all;
    for (Node element = from; element != stop && element.is_element(); element = element.parent()) {
        for (const NamespaceBinding& binding : element.document->declared_namespaces(element.index)) {
            if (std::ranges::count(all, binding.prefix, &NamespaceBinding::prefix) == 0) all.push_back(binding);
        }
    }
    return all;
}

// The moved declarations stand before the top element's own, the latest first.
std::vector<NamespaceBinding> declarations_of_template(Node element, const Module& module) {
    std::vector<NamespaceBinding> all = declarations_between(element, element.parent());
    const auto add = [&](const NamespaceBinding& binding) {
        if (std::ranges::count(all, binding.prefix, &NamespaceBinding::prefix) == 0) all.push_back(binding);
    };
    std::for_each(module.moved.rbegin(), module.moved.rend(),
                  [&](const MovedDeclaration& moved) { add(moved.binding); });
    std::ranges::for_each(declarations_between(element.parent(), {}), add);
    return all;
}

// libxslt applies an alias of "no namespace" only where the result's namespace is declared.
bool is_out_of_alias_reach(Node element, const Program& program) {
    const NamespaceAlias* const alias = element.name().uri.empty() ? alias_of(program, {}) : nullptr;
    return alias != nullptr &&
           std::ranges::count(declarations_between(element, {}), alias->result.uri, &NamespaceBinding::uri) == 0;
}

}  // namespace

const Instruction* Generator::text(std::string_view text, Node where, bool unescaped) {
    if (text.empty()) return nullptr;
    if (explanation_ != nullptr) explain("text \"" + std::string(text.substr(0, text.find('\n'))) + "\"");
    if (unescaped) {
        auto* const result = make<UnescapedText>(where);
        result->select = constant(Value::of_string(text), where);
        return result;
    }
    auto* const result = program_.storage.make<Text>();
    result->text = program_.storage.copy(text);
    return result;
}

const Instruction* Generator::value_of(Node element) {
    const Expr* const select = expression(element, "select", Use::string);
    if (attribute_value(element, "disable-output-escaping") == "yes") {
        auto* const result = make<UnescapedText>(element);
        result->select = select;
        return result;
    }
    auto* const result = program_.storage.make<ValueOf>();
    result->select = select;
    return result;
}

// A name in the program's table reaches a tree without being hashed.
const Name* Generator::lasting_name(const Name& name) {
    const tree::InternedName& known = (*program_.names)[program_.names->find_expanded(name.local, name.uri)];
    if (known.id() != tree::no_name && known.prefix == name.prefix) return &known;
    const std::size_t local_at = name.prefix.empty() ? 0 : name.prefix.size() + 1;
    const std::string_view qualified = program_.storage.copy(
        local_at == 0 ? std::string(name.local) : std::string(name.prefix) + ":" + std::string(name.local));
    return program_.storage.make<Name>(qualified, qualified.substr(0, name.prefix.size()), qualified.substr(local_at),
                                       program_.storage.copy(name.uri));
}

// XSLT 1.0 §7.1.1 leaves the prefix of an aliased name open. It stays as it is written, as in xsltproc.
const Name* Generator::result_name(const Name& name, bool is_attribute) {
    const NamespaceAlias* const alias = is_attribute && name.uri.empty() ? nullptr : alias_of(program_, name.uri);
    if (alias == nullptr) return &name;
    const bool own_prefix = !alias->result.uri.empty() && alias->result.uri != tree::xml_namespace && !name.uri.empty();
    return lasting_name(
        {.prefix = own_prefix ? name.prefix : alias->result.prefix, .local = name.local, .uri = alias->result.uri});
}

// An element gets every namespace that is in scope for it in the stylesheet, but need not repeat its parent's.
// libxslt gives it only its own declarations, and the template's if it is the template's child.
void Generator::literal_namespaces(Node element, LiteralElement& result, const State& outer) {
    const bool as_libxslt = program_.departures.output;
    const Module& module = *declaration_.module;
    const auto is_excluded = [&](const NamespaceBinding& binding, bool inherited) {
        if (!as_libxslt)
            return UriList::contains(state_.surroundings.excluded, binding.uri) ||
                   state_.surroundings.is_extension(binding);
        const bool is_listed = UriList::contains(module.surroundings.excluded, binding.uri);
        if (inherited) return is_listed || (!binding.prefix.empty() && module.surroundings.is_extension(binding));
        const auto moved = std::ranges::equal_range(module.moved, element.index, {}, &MovedDeclaration::element);
        return (is_listed && !binding.prefix.empty() && element != module.element) ||
               std::ranges::any_of(moved,
                                   [&](const MovedDeclaration& one) { return one.binding.prefix == binding.prefix; });
    };
    const auto to_result = [&](std::vector<NamespaceBinding> bindings, bool inherited) {
        std::erase_if(bindings, [&](const NamespaceBinding& binding) {
            if (binding.uri.empty()) return !as_libxslt;
            const NamespaceAlias* const alias = alias_of(program_, binding.uri);
            if (alias != nullptr && (alias->result.uri.empty() || alias->result.uri == tree::xml_namespace))
                return true;
            return binding.uri == xslt_namespace || binding.uri == tree::xml_namespace ||
                   is_excluded(binding, inherited);
        });
        for (NamespaceBinding& binding : bindings) {
            const NamespaceAlias* const alias = binding.uri.empty() ? nullptr : alias_of(program_, binding.uri);
            if (alias != nullptr) binding.uri = alias->result.uri;
        }
        return program_.storage.copy_array(bindings);
    };
    const std::vector<NamespaceBinding> own = declarations_between(element, element.parent());
    result.namespaces = to_result(own, false);
    std::vector<NamespaceBinding> inherited;
    if (!as_libxslt) {
        inherited = declarations_between(element, outer.literal_parent);
        inherited.erase(inherited.begin(), inherited.begin() + static_cast<std::ptrdiff_t>(own.size()));
    } else if (is(element.parent(), Element::template_)) {
        inherited = declarations_of_template(element.parent(), module);
    }
    result.inherited_namespaces = to_result(std::move(inherited), true);
}

const Instruction* Generator::literal_element(Node element) {
    const Inside inside(*this, element);
    auto* const result = make<LiteralElement>(element);
    const bool as_libxslt = program_.departures.output;
    result->name =
        as_libxslt && is_out_of_alias_reach(element, program_) ? &element.name() : result_name(element.name(), false);
    literal_namespaces(element, *result, inside.outer);
    result->attribute_sets = attribute_sets(element, xslt_namespace);
    std::vector<LiteralElement::LiteralAttribute> attributes;
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        if (attribute.name().uri == xslt_namespace) return true;
        const Name* const name = result_name(attribute.name(), true);
        // libxslt gives up at an attribute that an alias takes out of its namespace.
        if (as_libxslt && name->uri.empty() && !attribute.name().uri.empty()) return false;
        // An alias can make two names one.
        if (!program_.aliases.empty()) {
            std::erase_if(attributes, [&](const auto& earlier) {
                return earlier.name->local == name->local && earlier.name->uri == name->uri;
            });
        }
        const Analysis value = analyze_template(attribute);
        const auto fixed = value.fixed_text();
        attributes.push_back({name, program_.storage.copy(fixed.value_or("")), fixed ? nullptr : code(value)});
        return true;
    });
    result->attributes = program_.storage.copy_array(attributes);
    state_.literal_parent = element;
    result->body = body(element, false);
    return result;
}

const Instruction* Generator::attribute_sets(Node element, std::string_view uri) {
    std::vector<const Instruction*> uses;
    tree::for_each_token(attribute_value(element, "use-attribute-sets", uri).value_or(""), [&](std::string_view qname) {
        const AttributeSet* const set = program_.attribute_sets.get(find_name(program_, element, qname));
        if (set == nullptr) return;
        auto* const use = make<UseAttributeSet>(element);
        use->set = set;
        uses.push_back(use);
    });
    return join(uses);
}

const Instruction* Generator::attribute_set(const AttributeSet& set) {
    const Inside inside(*this, declaration_.element);
    std::vector<const Instruction*> items;
    for (const SetMember& member : merge_attribute_set(set, program_)) {
        state_.surroundings = member.definition->module->surroundings.inside(member.definition->element, terms_);
        items.push_back(instruction(member.attribute, false));
    }
    return join(items);
}

// libxslt:debug is a message that says where it stands and which local variables it can see.
const Instruction* Generator::debug(Node element) {
    const Location place = tree::locate(element);
    std::string text = place.file + ":" + std::to_string(place.line) + ": variables:";
    for (const Scope* scope = state_.scope; scope != nullptr; scope = scope->outer) {
        if (scope->name != tree::no_name) text += " $" + std::string((*program_.names)[scope->name].qualified);
    }
    auto* const result = make<Message>(element);
    result->content = constant(Value::of_string(text), element);
    return result;
}

ComputedName Generator::computed_name(Node element, bool is_attribute) {
    const Analysis qname = analyze_template(tree::find_attribute(element, "name"));
    const Analysis uri = analyze_template(tree::find_attribute(element, "namespace"));
    if (const auto fixed = qname.fixed_text(); fixed && (!uri || uri.fixed_text())) {
        const auto [name, problem] = resolve_node_name(*fixed, uri.fixed_text(), is_attribute, element);
        if (problem.empty()) return {.fixed = lasting_name(name)};
    }
    return {.qname = code(qname), .uri = code(uri), .is_attribute = is_attribute};
}

const Instruction* Generator::number(Node element) {
    auto* const result = make<Number>(element);
    const auto level = attribute_value(element, "level");
    if (level == "multiple") result->level = Number::Level::multiple;
    if (level == "any") result->level = Number::Level::any;
    result->repeatable = program_.optimize;
    result->count = pattern(element, "count", &result->repeatable);
    result->from = pattern(element, "from", &result->repeatable);
    result->value = expression(element, "value", Use::number);
    result->format = setting(element, "format");
    result->lang = setting(element, "lang");
    result->letter_value = setting(element, "letter-value", "alphabetic traditional");
    // libxslt does not take these two for templates.
    const auto grouping = [&](std::string_view name) {
        return program_.departures.output ? Setting{attribute_value(element, name)} : setting(element, name);
    };
    result->grouping_separator = grouping("grouping-separator");
    result->grouping_size = grouping("grouping-size");
    const auto settings = {result->format, result->lang, result->letter_value, result->grouping_separator,
                           result->grouping_size};
    if (std::ranges::none_of(settings, [](const Setting& setting) { return setting.computed != nullptr; })) {
        xpath::Environment env(nullptr, program_.departures);
        result->fixed_format = program_.storage.own<xpath::NumberFormat>(result->style({{}, 1, 1, env}));
    }
    return result;
}

std::span<const OutputAttribute> Generator::output_attributes(Node element) {
    std::vector<OutputAttribute> attributes;
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        const Name& name = attribute.name();
        const bool is_known =
            std::ranges::count(rule_of(element)->attributes, name.qualified, &AttributeRule::name) != 0;
        if (is_known ? !is_one_of(name.local, "href file select format use-character-maps")
                     : is_template_for_method(attribute, program_))
            attributes.push_back({&name, code(analyze_template(attribute))});
        return true;
    });
    return program_.storage.copy_array(attributes);
}

// The file is named by href, or as Saxon and Xalan allow by file or select.
const Instruction* Generator::document(Node element) {
    auto* const result = make<WriteDocument>(element);
    result->href = expression(element, "select", Use::string);
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        if (result->href == nullptr && is_one_of(attribute.name().qualified, "href file"))
            result->href = code(analyze_template(attribute));
        return true;
    });
    result->attributes = output_attributes(element);
    result->body = body(element, false);
    return result;
}

const Instruction* Generator::result_document(Node element) {
    if (!offers_xslt2_output(element, program_.departures)) return fallback(element);
    auto* const result = make<ResultDocument>(element);
    result->href = value_template(element, "href");
    result->format = value_template(element, "format");
    result->attributes = output_attributes(element);
    result->character_map =
        program_.storage.own<std::shared_ptr<const tree::CharacterMap>>(merge_character_maps({&element, 1}, program_))
            ->get();
    result->body = body(element, false);
    return result;
}

const Instruction* Generator::output_instruction(Node element, Element kind) {
    switch (kind) {
    case Element::text: {
        std::string joined;
        for (const Child& child : content(element)) joined += child.text;
        return text(joined, element, attribute_value(element, "disable-output-escaping") == "yes");
    }
    case Element::value_of: return value_of(element);
    case Element::number: return number(element);
    case Element::element: {
        auto* const result = make<MakeElement>(element);
        result->name = computed_name(element, false);
        result->body = join({{attribute_sets(element, {}), body(element, false)}});
        return result;
    }
    case Element::attribute: {
        auto* const result = make<MakeAttribute>(element);
        result->name = computed_name(element, true);
        result->value = text_content(element);
        return result;
    }
    case Element::comment: {
        auto* const result = make<MakeComment>(element);
        if (!program_.departures.output || !content(element).empty()) result->value = text_content(element);
        return result;
    }
    case Element::processing_instruction: {
        auto* const result = make<MakeProcessingInstruction>(element);
        result->target = value_template(element, "name");
        if (!content(element).empty()) result->value = text_content(element);
        return result;
    }
    case Element::copy: {
        auto* const result = make<Copy>(element);
        result->attribute_sets = attribute_sets(element, {});
        result->body = body(element, false);
        return result;
    }
    case Element::copy_of: {
        auto* const result = make<CopyOf>(element);
        result->select = expression(element, "select", Use::value);
        return result;
    }
    case Element::message: {
        auto* const fragment = make<Fragment>(element);
        fragment->body = body(element, false);
        auto* const result = make<Message>(element);
        result->content = fragment;
        result->terminate = attribute_value(element, "terminate") == "yes";
        return result;
    }
    case Element::result_document: return result_document(element);
    case Element::debug: return debug(element);
    default: return document(element);
    }
}

}  // namespace lathe::engine
