#include "lib/compile/preprocess.hpp"

#include "lib/compile/stylesheet_node.hpp"
#include "tree/axes.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

struct StaticValues {
    std::map<std::pair<const tree::Document*, tree::NodeIndex>, Value> by_declaration;
    std::shared_ptr<const void> owner;
};

bool is_in_xslt_namespace(Node element) { return element.name().uri == xslt_namespace; }

bool is_shadow(const Name& name) {
    return name.uri.empty() && name.local.starts_with('_') && tree::is_ncname(name.local.substr(1)) &&
           name.local[1] != '_';
}

bool is_under_xml_space_preserve(Node element) {
    for (; element && element.is_element(); element = element.parent()) {
        if (const auto space = attribute_value(element, "space", tree::xml_namespace)) return space == "preserve";
    }
    return false;
}

}  // namespace

// §9.7: a dynamic error becomes a static one with the same code.
template <class Work>
auto Preprocessor::or_give_up(const Work& work) {
    try {
        return work();
    } catch (const Error& error) {
        Diagnostic diagnostic = error.diagnostics().front();
        if (diagnostic.code == ErrorCode::evaluation) diagnostic.code = ErrorCode::invalid_stylesheet;
        problems_.error(std::move(diagnostic));
        problems_.throw_if_any();
        throw;
    }
}

StaticText Preprocessor::attribute(Node element, std::string_view name) const {
    const auto end = edits_.lower_bound(element.children_begin());
    for (auto edit = edits_.upper_bound(element.index); edit != end; ++edit) {
        if (edit->second.name != nullptr && edit->second.name->local == name)
            return {element.at(edit->first), edit->second.value};
    }
    const Node plain = tree::find_attribute(element, name);
    return plain ? StaticText{plain, plain.text()} : StaticText{};
}

// One of those of §3.4, on this element itself.
StaticText Preprocessor::standard(Node element, std::string_view name) const {
    if (is_in_xslt_namespace(element)) return attribute(element, name);
    const Node prefixed = tree::find_attribute(element, name, xslt_namespace);
    return prefixed ? StaticText{prefixed, prefixed.text()} : StaticText{};
}

StaticText Preprocessor::expression(Node element, StaticText source) const {
    for (; source; element = element.parent()) {
        const StaticText uri = standard(element, "xpath-default-namespace");
        source.default_namespace = tree::trim(uri.text);
        if (uri || element == top_) break;
    }
    return source;
}

void Preprocessor::apply_shadow(Node element, Node shadow) {
    if (!shadow || edits_.contains(shadow.index)) return;
    tree::Budget::check();
    const std::string_view name = shadow.name().local.substr(1);
    std::string value = scope_.expand(expression(element, {shadow, shadow.text()}));
    memory_.set(memory_.size() + value.size());
    edits_[shadow.index] = {&program_.names->intern({}, name, {}), std::move(value)};
    if (const Node ignored = tree::find_attribute(element, name)) edits_[ignored.index] = {};
}

bool Preprocessor::read_element(Node element) {
    bool has_shadows = false;
    bool has_condition = false;
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node each) {
        has_shadows = has_shadows || is_shadow(each.name());
        has_condition = has_condition || each.name().local == "use-when";
        return true;
    });
    has_shadows = has_shadows && is_in_xslt_namespace(element);
    if (!has_shadows && !has_condition) return true;
    tree::Budget::check();
    if (has_shadows) {
        apply_shadow(element, tree::find_attribute(element, "_xpath-default-namespace"));
        apply_shadow(element, tree::find_attribute(element, "_use-when"));
    }
    const StaticText condition = expression(element, standard(element, "use-when"));
    const bool is_used = !condition || scope_.test(condition);
    if (has_shadows && (is_used || element == top_)) {
        tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node each) {
            if (is_shadow(each.name())) apply_shadow(element, each);
            return true;
        });
    }
    if (!is_used && element != top_) exclude(element);
    return is_used;
}

// §3.13.1: white space is stripped first, so what stands next to the element must not join other text.
void Preprocessor::exclude(Node element) {
    edits_[element.index] = {};
    const auto strip_if_blank = [&](const auto& next) {
        std::vector<tree::NodeIndex> run;
        for (Node node = next(element); node && !node.is_element(); node = next(node)) {
            if (node.kind() != tree::NodeKind::text) continue;
            if (!tree::is_blank(node.text())) return;
            run.push_back(node.index);
        }
        for (const tree::NodeIndex index : run) edits_[index] = {};
    };
    const bool preserves = is(element.parent(), Element::text) || is_under_xml_space_preserve(element.parent());
    if (!preserves ||
        is_any(element, {{Element::param, Element::sort, Element::context_item, Element::on_completion}})) {
        strip_if_blank([](Node node) {
            const tree::NodeIndex previous = tree::previous_sibling(node.document->records(), node.index);
            return previous != tree::no_index ? node.at(previous) : Node{};
        });
    }
    if (!preserves || is(element, Element::catch_)) strip_if_blank([](Node node) { return node.next_sibling(); });
}

void Preprocessor::read_inside(Node element) {
    for (Node node = element.at(element.index + 1); node.index < element.end();)
        node.index = !node.is_element() || read_element(node) ? node.index + 1 : node.end();
}

bool Preprocessor::read_top() {
    return or_give_up([&] {
        const bool is_used = read_element(top_);
        if (is_used && !is(top_, Element::stylesheet)) read_inside(top_);
        for (Node child = top_.first_child(); child && !is_used; child = child.next_sibling()) edits_[child.index] = {};
        return is_used;
    });
}

// §3.10: a declaration of a later version.
bool Preprocessor::is_ignored(Node declaration) const {
    const ElementRule* const rule = rule_of(declaration, program_);
    if (!is_in_xslt_namespace(declaration) ||
        (rule != nullptr && (rule->placement == Placement::top_level || rule->placement == Placement::either)))
        return false;
    const StaticText own = attribute(declaration, "version");
    return version_in((own ? own : attribute(top_, "version")).text) > 3;
}

bool Preprocessor::read_declaration(Node element) {
    return or_give_up([&] {
        if (is_ignored(element)) return true;
        if (!read_element(element)) return false;
        // §3.7.3: what a data element holds means nothing here.
        if (rule_of(element, program_) != nullptr) read_inside(element);
        if ((is(element, Element::variable) || is(element, Element::param)) &&
            parse_boolean(attribute(element, "static").text) == true)
            declare_static(element);
        return true;
    });
}

// The checker reports what is passed over here.
void Preprocessor::declare_static(Node element) {
    const bool is_variable = is(element, Element::variable);
    const StaticText select = expression(element, attribute(element, "select"));
    if (is_variable && !select) problems_.error("XTSE0010", element, "a static variable needs the attribute 'select'");
    if (const StaticText visibility = attribute(element, "visibility");
        is_variable && visibility && tree::trim(visibility.text) != "private")
        problems_.error("XTSE0020", visibility.attribute, "a static variable must be private");
    const auto name = expand_name(element, attribute(element, "name").text);
    if (!name) return;
    tree::Arena arena;
    const bool has_default = select || !content_of(element, false, false, arena).empty();
    const bool is_required = !is_variable && !has_default && parse_boolean(attribute(element, "required").text) == true;
    values_.emplace_back(
        element, scope_.declare({element, *name, select, expression(element, attribute(element, "as")), is_required}));
}

// Values are known by their declarations, and may differ each time that a module is reached. So they too ask for a
// copy.
void Preprocessor::finish() {
    if (edits_.empty() && values_.empty()) return;
    copy_ = program_.storage
                .own<std::unique_ptr<tree::Document>>(
                    tree::edit_document(*top_.document, program_.names, edits_, new_indexes_))
                ->get();
    for (const auto& [element, value] : values_) {
        auto& known = program_.make_part<StaticValues>();
        known.owner = scope_.owner();
        known.by_declaration[{copy_, counterpart(element).index}] = value;
    }
}

Value static_value(const Program& program, Node declaration) {
    const auto* const known = program.part<StaticValues>();
    if (known == nullptr) return {};
    const auto found = known->by_declaration.find({declaration.document, declaration.index});
    return found != known->by_declaration.end() ? found->second : Value();
}

}  // namespace lathe::engine
