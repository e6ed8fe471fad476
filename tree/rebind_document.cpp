// Copies a document into another name table, stripping white space on the way.
#include <utility>
#include <vector>

#include "tree/document_builder.hpp"
#include "tree/document_extras.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {

class DocumentRebinder {
public:
    DocumentRebinder(const Document& original, Document& copy, const SpaceRules* rules, Buffer<NodeIndex>& new_indexes)
        : original_(original), copy_(copy), rules_(rules), new_indexes_(new_indexes), names_(original.names().size()) {}

    void run() {
        copy_.uri_ = original_.uri_;
        copy_.has_document_uri_ = original_.has_document_uri_;
        copy_.input_ = original_.input_;
        copy_.decoded_.append(original_.decoded_.view());
        copy_.bindings_.append(original_.bindings());
        copy_records();
        for (NamespaceScope scope : original_.scopes_) {
            scope.element = new_indexes_[scope.element];
            copy_.scopes_.push_back(scope);
        }
        copy_kept(original_.unescaped_, copy_.unescaped_);
        copy_kept(original_.node_offsets_, copy_.node_offsets_);
        if (original_.extras_ != nullptr) copy_extras(*original_.extras_, copy_.extras());
    }

private:
    struct MappedName {
        const InternedName* name = nullptr;
        bool strips = false;
    };
    struct Open {
        NodeIndex original;
        bool preserves;  // xml:space="preserve" is in scope.
        bool strips;
    };

    const MappedName& mapped(const InternedName& name) {
        MappedName& entry = names_[name.id()];
        if (entry.name == nullptr) {
            entry.name = &copy_.names_->intern(name);
            entry.strips = rules_ != nullptr && rules_->strips(*entry.name);
        }
        return entry;
    }

    Open open(Node element, bool preserves) {
        if (rules_ == nullptr) return {element.index, false, false};
        if (const Node space = find_attribute(element, "space", xml_namespace); space && rules_->heeds_xml_space) {
            preserves = space.text() == "preserve" || (preserves && space.text() != "default");
        }
        return {element.index, preserves, !preserves && mapped(element.name()).strips};
    }

    void close_until(NodeIndex parent) {
        for (; open_.back().original != parent; open_.pop_back()) {
            copy_.records_[new_indexes_[open_.back().original]].end = copy_.size();
        }
    }

    void copy_records() {
        new_indexes_.clear();
        new_indexes_.spare(original_.size());
        copy_.records_.spare(original_.size());
        new_indexes_.push_back(0);
        copy_.records_.push_back(original_[0]);
        open_.push_back({0, false, false});
        for (NodeIndex index = 1; index < original_.size(); ++index) copy_record({&original_, index});
        close_until(0);
        copy_.records_[0].end = copy_.size();
    }

    void copy_record(Node node) {
        NodeRecord record = node.record();
        close_until(record.parent);
        if (record.kind() == NodeKind::text && open_.back().strips && is_blank(node.text())) {
            new_indexes_.push_back(no_index);
            return;
        }
        new_indexes_.push_back(copy_.size());
        record.parent = new_indexes_[record.parent];
        record.end = copy_.size() + 1;
        if (expanded_name_of(record.tag) != no_name) {
            const InternedName& name = *mapped(node.name()).name;
            record.tag = make_tag(record.kind(), name.expanded);
            if (record.kind() == NodeKind::attribute) record.attribute_name = name.id();
            if (record.kind() == NodeKind::element) {
                record.element_name = name.id() | (record.element_name & NodeRecord::declares_namespaces);
                open_.push_back(open(node, open_.back().preserves));
            }
        }
        copy_.records_.push_back(record);
    }

    template <class Item>
    void copy_kept(const Buffer<Item>& from, Buffer<Item>& to) const {
        for (Item item : from) {
            item.node = new_indexes_[item.node];
            if (item.node != no_index) to.push_back(item);
        }
    }

    void copy_extras(const Document::Extras& from, Document::Extras& to) const {
        for (const auto& source : from.sources) {
            to.add_source(source->uri, source->text);
            to.sources.back()->role = source->role;
        }
        for (const Document::Extras::SourceRun run : from.runs) {
            NodeIndex first = run.first;
            while (first < original_.size() && new_indexes_[first] == no_index) ++first;
            if (first < original_.size()) to.start_run(new_indexes_[first], run.source);
        }
        for (const NodeIndex attribute : from.id_attributes) to.id_attributes.push_back(new_indexes_[attribute]);
        for (const NodeIndex attribute : from.idref_attributes) to.idref_attributes.push_back(new_indexes_[attribute]);
        to.unparsed_entities = from.unparsed_entities;
    }

    const Document& original_;
    Document& copy_;
    const SpaceRules* rules_;
    Buffer<NodeIndex>& new_indexes_;
    std::vector<MappedName> names_;
    Buffer<Open> open_;
};

std::unique_ptr<Document> rebind_document(const Document& original, std::shared_ptr<NameTable> names,
                                          const SpaceRules* rules, Buffer<NodeIndex>* new_indexes) {
    auto copy = std::make_unique<Document>(std::move(names));
    Buffer<NodeIndex> own_indexes;
    DocumentRebinder(original, *copy, rules, new_indexes != nullptr ? *new_indexes : own_indexes).run();
    return copy;
}

}  // namespace lathe::tree
