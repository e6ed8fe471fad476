// The half of ResultWriter that keeps namespace declarations in step with names. Where a prefix must be invented or
// declarations ordered, it chooses as xsltproc does.
#include <algorithm>

#include "lib/runtime/result_writer.hpp"

namespace lathe::engine {

bool ResultWriter::is_declared_here(const NamespaceBinding* binding) const {
    return binding != nullptr && binding >= scope_.from(open_.back().scope_size).data();
}

// Unless it is in scope already. It replaces this element's own binding of the prefix.
void ResultWriter::declare(NamespaceBinding binding) {
    if (binding.prefix.empty() ? binding.uri == default_uri_ : binding.prefix == "xml") return;
    const NamespaceBinding* const known = scope_.find(binding.prefix);
    if (known != nullptr && known->uri == binding.uri) return;
    open_.back().copied_scope = nullptr;
    if (binding.prefix.empty()) default_uri_ = binding.uri;
    if (is_declared_here(known)) {
        scope_.change_uri(known, binding.uri);
    } else {
        scope_.push(binding);
    }
}

void ResultWriter::declare_for_element(const Name& name, Bindings namespaces) {
    for (const NamespaceBinding& binding : namespaces) {
        if (binding.prefix == name.prefix && binding.uri != name.uri) continue;
        if (binding.prefix == name.prefix) open_.back().has_node_for_prefix = true;
        // libxslt keeps an xmlns="" that undoes nothing.
        if (binding.uri.empty() && env_.departures.output && scope_.find({}) == nullptr) scope_.push(binding);
        declare(binding);
    }
    if (has_rebound_ && open_.size() > 1) [[unlikely]] {
        const Name& parent = *open_[open_.size() - 2].name;
        if (parent.prefix == name.prefix && parent.uri == name.uri) return;
    }
    declare({name.prefix, name.uri});
}

bool ResultWriter::rebind_own_prefix(NamespaceBinding binding) {
    if (element_name().prefix != binding.prefix || is_declared_here(scope_.find(binding.prefix))) return false;
    declare(binding);
    has_rebound_ = true;
    return true;
}

void ResultWriter::leave_scope(std::size_t size) {
    const bool had_default =
        std::ranges::any_of(scope_.from(size), &std::string_view::empty, &NamespaceBinding::prefix);
    scope_.truncate(size);
    if (!had_default) return;
    const NamespaceBinding* const outer = scope_.find({});
    default_uri_ = outer != nullptr ? outer->uri : std::string_view{};
}

bool ResultWriter::add_namespace(NamespaceBinding binding) {
    if (binding.prefix == "xml") return true;
    const NamespaceBinding* const known = scope_.find(binding.prefix);
    if (known != nullptr && known->uri == binding.uri) return true;
    if (known == nullptr && binding.uri.empty()) {
        scope_.push(binding);  // An xmlns="" of the stylesheet, which only libxslt's rules pass on.
        return true;
    }
    if (is_declared_here(known) || element_name().prefix == binding.prefix) return false;
    if (known != nullptr && !binding.prefix.empty() && has_attribute_with(binding.prefix)) return false;
    declare(binding);
    return true;
}

bool ResultWriter::add_namespace_node(NamespaceBinding binding) {
    Open& element = open_.back();
    const bool is_own = element.name->prefix == binding.prefix;
    if (add_namespace(binding)) {
        element.has_node_for_prefix = element.has_node_for_prefix || is_own;
        return true;
    }
    if (is_own ? element.has_node_for_prefix : binding.prefix.empty() || !has_attribute_with(binding.prefix))
        return false;
    const std::string other =
        scope_.unbound_prefix(binding.prefix.empty() ? "ns" : std::string(binding.prefix) + "_", 0);
    const auto rename = [&](const Name*& name) {
        name = &env_.names()->intern(other, name->local, name->uri);
        declare({name->prefix, name->uri});
    };
    if (is_own) rename(element.name);
    for (Attribute& attribute : attributes_) {
        if (!binding.prefix.empty() && attribute.name->prefix == binding.prefix) rename(attribute.name);
    }
    forget_attribute_index();
    declare(binding);
    return true;
}

void ResultWriter::start_copy_with_namespaces(tree::Node element, bool only_declared) {
    const tree::Document& document = *element.document;
    const Bindings own = document.declared_namespaces(element.index);
    if (only_declared) return start_element(element.name(), own);

    // A copy of the element's parent has brought the rest.
    const tree::NamespaceScope* const scope = document.scope_of(element.index);
    const tree::NamespaceScope* const inherited = own.empty() ? scope : document.outer_scope(*scope);
    // XSLT 3.0 §11.9: the copy inherits its new parent's namespaces, also those that the original undeclared.
    const auto undeclares = [&](const NamespaceBinding& binding) {
        return binding.uri.empty() && env_.level != xpath::Level::xpath_1;
    };
    const bool has_rest = inherited == nullptr || (in_element() && open_.back().copied_scope == inherited);
    if (has_rest && std::ranges::none_of(own, undeclares)) {
        start_element(element.name(), own);
    } else {
        tree::Buffer<NamespaceBinding> all;
        tree::append_declarations_in_scope(element, all);
        start_element(element.name(), {all.begin(), std::remove_if(all.begin(), all.end(), undeclares)});
    }
    open_.back().copied_scope = scope;
}

// An attribute in a namespace needs a prefix, and one that the element has not bound otherwise.
const Name& ResultWriter::usable_attribute_name(const Name& name) {
    const auto renamed = [&](std::string_view prefix) -> const Name& {
        return env_.names()->intern(prefix, name.local, name.uri);
    };
    if (name.uri == tree::xml_namespace) return name.prefix == "xml" ? name : renamed("xml");
    const bool has_prefix = !name.prefix.empty() && name.prefix != "xmlns" && name.prefix != "xml";
    if (env_.level != xpath::Level::xpath_1) {
        if (has_prefix && add_namespace({name.prefix, name.uri})) return name;
        if (const NamespaceBinding* const bound = scope_.find_prefix_of(name.uri)) return renamed(bound->prefix);
        const Name& invented = renamed(has_prefix ? scope_.unbound_prefix(std::string(name.prefix) + "_", 1)
                                                  : scope_.unbound_prefix("ns", 0));
        declare({invented.prefix, invented.uri});
        return invented;
    }
    const Name& wished = has_prefix ? name : renamed("ns_1");
    if (add_namespace({wished.prefix, wished.uri})) return wished;
    if (env_.departures.output && !has_attribute_with(wished.prefix) && rebind_own_prefix({wished.prefix, wished.uri}))
        return wished;

    if (const NamespaceBinding* const bound = scope_.find_prefix_of(name.uri)) return renamed(bound->prefix);
    // libxslt takes the default namespace for a prefix too, so the attribute loses its namespace.
    if (env_.departures.output && default_uri_ == name.uri) {
        const Name& plain = env_.names()->intern({}, name.local, {});
        if (find_attribute(plain) == nullptr) return plain;
    }
    const Name& invented = renamed(scope_.unbound_prefix(std::string(wished.prefix) + "_", 1));
    declare({invented.prefix, invented.uri});
    return invented;
}

}  // namespace lathe::engine
