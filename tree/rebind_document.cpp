// Copies a document into another name table, stripping white space or making changes on the way.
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

    // `edits` may be null.
    void run(const std::map<NodeIndex, NodeEdit>* edits) {
        copy_.uri_ = original_.uri_;
        copy_.has_document_uri_ = original_.has_document_uri_;
        copy_.input_ = original_.input_;
        copy_.decoded_.append(original_.decoded_.view());
        copy_.bindings_.append(original_.bindings());
        copy_records(edits);
        copy_scopes();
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

    void copy_records(const std::map<NodeIndex, NodeEdit>* edits) {
        new_indexes_.clear();
        new_indexes_.spare(original_.size());
        copy_.records_.spare(original_.size());
        new_indexes_.push_back(0);
        copy_.records_.push_back(original_[0]);
        open_.push_back({0, false, false});
        rename(copy_.records_[0], {&original_, 0});
        if (edits != nullptr) {
            for (const auto& [index, edit] : *edits) copy_edited({&original_, index}, edit);
        }
        copy_until(original_.size());
        close_until(0);
        if (Node{&copy_, 0}.is_container()) copy_.records_[0].end = copy_.size();
    }

    void copy_until(NodeIndex end) {
        for (auto index = static_cast<NodeIndex>(new_indexes_.size()); index < end; ++index)
            copy_record({&original_, index});
    }

    void copy_edited(Node node, const NodeEdit& edit) {
        copy_until(node.index);
        if (edit.name == nullptr) {
            while (new_indexes_.size() < node.end()) new_indexes_.push_back(no_index);
        } else if (new_indexes_.size() == node.index) {
            const std::size_t offset = copy_.input_.size() + copy_.decoded_.size();
            if (offset + edit.value.size() >= no_index) copy_.refuse_size();
            copy_.decoded_.append(edit.value);
            new_indexes_.push_back(copy_.size());
            copy_.records_.push_back({make_tag(NodeKind::attribute, edit.name->expanded),
                                      new_indexes_[node.record().parent],
                                      {edit.name->id()},
                                      static_cast<std::uint32_t>(offset),
                                      {static_cast<std::uint32_t>(edit.value.size())}});
        }
    }

    [[gnu::always_inline]] void rename(NodeRecord& record, Node node) {
        if (expanded_name_of(record.tag) == no_name) return;
        const InternedName& name = *mapped(node.name()).name;
        record.tag = make_tag(record.kind(), name.expanded);
        if (record.kind() == NodeKind::attribute) record.attribute_name = name.id();
        if (record.kind() == NodeKind::element) {
            record.element_name = name.id() | (record.element_name & NodeRecord::declares_namespaces);
            open_.push_back(open(node, open_.back().preserves));
        }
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
        rename(record, node);
        copy_.records_.push_back(record);
    }

    void copy_scopes() {
        Buffer<std::uint32_t> new_scopes;
        for (NamespaceScope scope : original_.scopes_) {
            new_scopes.push_back(static_cast<std::uint32_t>(copy_.scopes_.size()));
            scope.element = new_indexes_[scope.element];
            if (scope.outer != no_index) scope.outer = new_scopes[scope.outer];
            if (scope.element != no_index) copy_.scopes_.push_back(scope);
        }
    }

    void copy_kept(const Buffer<NodeIndex>& from, Buffer<NodeIndex>& to) const {
        for (const NodeIndex index : from) {
            if (new_indexes_[index] != no_index) to.push_back(new_indexes_[index]);
        }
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
        copy_kept(from.id_attributes, to.id_attributes);
        copy_kept(from.idref_attributes, to.idref_attributes);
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
    DocumentRebinder(original, *copy, rules, new_indexes != nullptr ? *new_indexes : own_indexes).run(nullptr);
    return copy;
}

std::unique_ptr<Document> edit_document(const Document& original, std::shared_ptr<NameTable> names,
                                        const std::map<NodeIndex, NodeEdit>& edits, Buffer<NodeIndex>& new_indexes) {
    auto copy = std::make_unique<Document>(std::move(names));
    DocumentRebinder(original, *copy, nullptr, new_indexes).run(&edits);
    return copy;
}

}  // namespace lathe::tree
