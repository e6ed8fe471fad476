#include "tree/load/splicer.hpp"

#include <algorithm>
#include <utility>

#include "tree/text/characters.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

constexpr Name xml_base_name{"xml:base", "xml", "base", xml_namespace};

}  // namespace

Splicer::Splicer(std::string uri, const ParseSettings& settings)
    : settings_(settings),
      document_(std::make_unique<Document>(settings.names != nullptr ? settings.names : std::make_shared<NameTable>())),
      builder_(*document_) {
    builder_.set_uri(std::move(uri));
}

void Splicer::append(Node top, FunctionRef<bool(Node)> replace, std::optional<std::string_view> xml_base) {
    const std::size_t depth = open_.size();
    for (NodeIndex index = std::max<NodeIndex>(top.index, 1); index < top.end();) {
        const Node node = top.at(index);
        while (open_.size() > depth && open_.back().original != node.parent()) end_element();
        index = node.end();
        size_ += sizeof(NodeRecord) + node.name().qualified.size();
        if (!node.is_element()) {
            append_leaf(node);
        } else if (!replace(node)) {
            start_element(node, open_.size() == depth ? xml_base : std::nullopt);
            index = node.children_begin();
        }
    }
    while (open_.size() > depth) end_element();
}

void Splicer::append_text(std::string_view text, Node place) {
    size_ += text.size();
    if (at_top_level()) {
        has_top_level_text_ |= !is_blank(text);
        return;
    }
    if (text_.empty()) text_place_ = place;
    text_.append(text);
}

std::unique_ptr<Document> Splicer::finish() {
    builder_.end_document();
    return std::move(document_);
}

void Splicer::start_element(Node element, std::optional<std::string_view> xml_base) {
    flush_text();
    if (open_.size() >= settings_.limits.max_element_depth) {
        throw Error(ErrorCode::limit_exceeded,
                    "after inclusion, elements nest more than " + std::to_string(open_.size()) +
                        " deep; raise the limit with --maxparserdepth (Limits::max_element_depth)",
                    locate(element));
    }
    const Document& original = *element.document;
    const Open outer = at_top_level() ? Open{} : open_.back();
    const std::size_t outer_bindings = bindings_.size();
    const auto declared = original.declared_namespaces(element.index);
    bindings_.insert(bindings_.end(), declared.begin(), declared.end());
    open_.push_back({element, outer_bindings, outer.preserves_space});
    if (!outer.original) ++top_level_elements_;

    std::optional<std::string> base;
    if (xml_base || outer.original != element.parent()) {
        declare_inherited_namespaces(element);
        base = base_to_write(element, xml_base);
    }
    attributes_.clear();
    bool has_base = false;
    for (NodeIndex index = element.index + 1, end = element.children_begin(); index < end; ++index) {
        const Name& name = element.at(index).name();
        std::string_view value = element.at(index).text();
        if (name.qualified == "xml:space" && (value == "preserve" || value == "default")) {
            open_.back().preserves_space =
                value == "preserve" && settings_.space_rules != nullptr && settings_.space_rules->heeds_xml_space;
        } else if (base && name.qualified == xml_base_name.qualified) {
            value = *base;
            has_base = true;
        }
        attributes_.push_back({&name, value});
        size_ += sizeof(NodeRecord) + name.qualified.size() + value.size();
    }
    const std::size_t copied = attributes_.size();
    if (base && !has_base) attributes_.push_back({&xml_base_name, *base});

    const auto namespaces = std::span(bindings_).subspan(outer_bindings);
    for (const NamespaceBinding& binding : namespaces)
        size_ += sizeof binding + binding.prefix.size() + binding.uri.size();
    if (base) size_ += base->size();
    set_place(element);
    builder_.start_element(element.name(), namespaces, attributes_);
    for (NodeIndex position = 0; position < copied; ++position) {
        const NodeIndex attribute = element.index + 1 + position;
        if (original.is_declared_id(attribute)) builder_.mark_id(position);
        if (std::ranges::binary_search(original.idref_attributes(), attribute)) builder_.mark_idref(position);
    }
}

void Splicer::end_element() {
    flush_text();
    builder_.end_element(open_.back().original.name());
    bindings_.resize(open_.back().outer_bindings);
    open_.pop_back();
}

void Splicer::append_leaf(Node node) {
    if (node.kind() == NodeKind::text) return append_text(node.text(), node);
    flush_text();
    set_place(node);
    size_ += node.text().size();
    if (node.kind() == NodeKind::comment) return builder_.comment(node.text());
    builder_.processing_instruction(node.name().local, node.text());
}

void Splicer::flush_text() {
    if (text_.empty()) return;
    const Open& parent = open_.back();
    const bool is_stripped = settings_.space_rules != nullptr && !parent.preserves_space && is_blank(text_.view()) &&
                             settings_.space_rules->strips(parent.original.name());
    if (!is_stripped) {
        set_place(text_place_);
        builder_.text(text_.view());
    }
    text_.clear();
}

void Splicer::set_place(Node original) {
    const Document& document = *original.document;
    const auto [entry, is_new] = first_sources_.try_emplace(&document);
    if (is_new) {
        entry->second = builder_.add_sources_of(document);
        for (SourceId id = 0; id < document.source_count(); ++id)
            size_ += sizeof(Source) + document.source(id).text.size();
        builder_.add_unparsed_entities_of(document);
    }
    builder_.set_place_of(original, entry->second);
}

// XInclude §4.5.4. libxml2 keeps only the namespaces that names use.
void Splicer::declare_inherited_namespaces(Node element) {
    const Document& original = *element.document;
    const auto uri_of = [&](std::string_view prefix) {
        return original.namespace_uri(element.index, prefix).value_or("");
    };
    const auto bind = [&](std::string_view prefix, std::string_view uri) {
        const auto found = std::ranges::find(bindings_.rbegin(), bindings_.rend(), prefix, &NamespaceBinding::prefix);
        if (uri != (found != bindings_.rend() ? found->uri : "")) bindings_.push_back({prefix, uri});
    };
    const auto declare = [&](std::string_view prefix) {
        if (const std::string_view uri = uri_of(prefix); !uri.empty() && prefix != "xml") bind(prefix, uri);
    };
    if (settings_.compat) {
        for (Node node = element; node.index < element.end(); ++node.index) {
            if (node.is_element() || !node.name().prefix.empty()) declare(node.name().prefix);
        }
    } else {
        for (const auto* scope = original.scope_of(element.index); scope != nullptr;
             scope = original.outer_scope(*scope)) {
            for (const NamespaceBinding& binding : original.declared_namespaces(scope->element))
                declare(binding.prefix);
        }
    }
    if (uri_of({}).empty()) bind({}, {});
}

// XInclude §4.5.5. Like libxml2, writes none for an element that comes from the same folder.
std::optional<std::string> Splicer::base_to_write(Node element, std::optional<std::string_view> xml_base) const {
    const Node own = find_attribute(element, "base", xml_namespace);
    if (xml_base) return own ? resolve_to_reference(own.text(), percent_decode(*xml_base)) : std::string(*xml_base);
    const std::string outer = open_.size() > 1 ? base_uri(open_[open_.size() - 2].original) : document_->uri();
    if (own && folder_of(base_uri(element.parent())) == folder_of(outer)) return std::nullopt;
    const std::string base = base_uri(element);
    if (!own && folder_of(base) == folder_of(outer)) return std::nullopt;
    return relative_reference(base, outer);
}

}  // namespace lathe::tree
