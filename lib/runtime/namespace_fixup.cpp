// The half of ResultWriter that keeps namespace declarations in step with names. Where a prefix must be invented or
// declarations ordered, it chooses as xsltproc does.
#include <algorithm>
#include <string>

#include "lib/runtime/result_writer.hpp"

namespace lathe::engine {

NamespaceBinding* ResultWriter::find_binding(std::string_view prefix) {
    for (NamespaceBinding* binding = scope_.end(); binding != scope_.begin();) {
        if ((--binding)->prefix == prefix) return binding;
    }
    return nullptr;
}

bool ResultWriter::is_declared_here(const NamespaceBinding* binding) const {
    return binding != nullptr && binding >= scope_.begin() + open_.back().scope_size;
}

bool ResultWriter::is_prefix_in_use(std::string_view prefix) const {
    if (open_.back().name->prefix == prefix) return true;
    return !prefix.empty() && std::ranges::any_of(attributes_, [&](const Attribute& attribute) {
        return attribute.name->prefix == prefix;
    });
}

// Unless it is in scope already. It replaces this element's own binding of the prefix.
void ResultWriter::declare(NamespaceBinding binding) {
    if (binding.prefix.empty() ? binding.uri == default_uri_ : binding.prefix == "xml") return;
    NamespaceBinding* const known = find_binding(binding.prefix);
    if (known != nullptr && known->uri == binding.uri) return;
    open_.back().copied_scope = nullptr;
    if (binding.prefix.empty()) default_uri_ = binding.uri;
    if (is_declared_here(known)) {
        known->uri = binding.uri;
    } else {
        scope_.push_back(binding);
    }
}

void ResultWriter::declare_for_element(const Name& name, Bindings namespaces) {
    for (const NamespaceBinding& binding : namespaces) {
        if (binding.prefix == name.prefix && binding.uri != name.uri) continue;
        // libxslt keeps an xmlns="" that undoes nothing.
        if (binding.uri.empty() && env_.departures.output && find_binding({}) == nullptr) scope_.push_back(binding);
        declare(binding);
    }
    declare({name.prefix, name.uri});
}

void ResultWriter::leave_scope(std::size_t size) {
    const bool had_default =
        std::ranges::any_of(scope_.span().subspan(size), &std::string_view::empty, &NamespaceBinding::prefix);
    scope_.truncate(size);
    if (!had_default) return;
    const NamespaceBinding* const outer = find_binding({});
    default_uri_ = outer != nullptr ? outer->uri : std::string_view{};
}

bool ResultWriter::add_namespace(NamespaceBinding binding) {
    if (binding.prefix == "xml") return true;
    const NamespaceBinding* const known = find_binding(binding.prefix);
    if (known != nullptr && known->uri == binding.uri) return true;
    if (known == nullptr && binding.uri.empty()) {
        scope_.push_back(binding);  // An xmlns="" of the stylesheet, which only libxslt's rules pass on.
        return true;
    }
    if (is_declared_here(known) || is_prefix_in_use(binding.prefix)) return false;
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
    if (inherited == nullptr || (in_element() && open_.back().copied_scope == inherited)) {
        start_element(element.name(), own);
    } else {
        tree::Buffer<NamespaceBinding> all;
        for (const tree::NamespaceScope* at = scope; at != nullptr; at = document.outer_scope(*at)) {
            for (const NamespaceBinding& binding : document.bindings().subspan(at->first_binding, at->binding_count)) {
                if (at == scope || std::ranges::count(all, binding.prefix, &NamespaceBinding::prefix) == 0)
                    all.push_back(binding);
            }
        }
        start_element(element.name(), all.span());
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
    const Name& wished = has_prefix ? name : renamed("ns_1");
    if (add_namespace({wished.prefix, wished.uri})) return wished;

    for (const NamespaceBinding* binding = scope_.end(); binding != scope_.begin();) {
        --binding;
        if (binding->uri == name.uri && !binding->prefix.empty() && find_binding(binding->prefix) == binding) {
            return renamed(binding->prefix);
        }
    }
    for (std::size_t number = 1;; ++number) {
        const std::string prefix = std::string(wished.prefix) + "_" + std::to_string(number);
        if (find_binding(prefix) != nullptr) continue;
        const Name& invented = renamed(prefix);
        declare({invented.prefix, invented.uri});
        return invented;
    }
}

}  // namespace lathe::engine
