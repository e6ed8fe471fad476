// Turns what instructions produce into a Receiver's events. It holds a start tag back until its attributes are
// complete, keeps the last of equal attributes, and declares every namespace that a name needs (XSLT 1.0 §7).
//
// Names and namespace strings given to it must last until their element ends.
#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "lathe/receiver.hpp"
#include "lib/runtime/namespace_stack.hpp"
#include "tree/memory/arena.hpp"
#include "tree/node.hpp"
#include "xpath/context/environment.hpp"

namespace lathe::engine {

class ResultWriter {
public:
    using Bindings = std::span<const NamespaceBinding>;

    ResultWriter(Receiver& receiver, xpath::Environment& env);
    ~ResultWriter();

    // Whether attributes and namespace nodes can still be added.
    bool in_start_tag() const { return (latest_ & start_tag) != 0; }
    bool in_element() const { return !open_.empty(); }
    const Name& element_name() const { return *open_.back().name; }

    // `namespaces` are declared before the name's own.
    void start_element(const Name& name, Bindings namespaces = {}) {
        close_start_tag();
        open_.push_back({&name, scope_.size(), nullptr, false});
        latest_ = start_tag;
        if (!namespaces.empty() || !name.uri.empty() || !default_uri_.empty()) declare_for_element(name, namespaces);
    }
    void end_element() {
        close_start_tag();
        const Open element = open_.back();
        open_.pop_back();
        if (element.scope_size != scope_.size()) leave_scope(element.scope_size);
        receiver_.end_element(*element.name);
    }
    // Starts an element with the name and the namespace nodes of another; or only with those it declares itself.
    void start_copy(tree::Node element, bool only_declared) {
        if (element.document->has_namespace_declarations()) return start_copy_with_namespaces(element, only_declared);
        start_element(element.name());
    }

    // These need in_start_tag(). False if the element already binds the prefix to another URI.
    bool add_namespace(NamespaceBinding binding);
    // The same for each of a list that lasts as long as the writer.
    void add_namespaces(Bindings bindings) {
        if (bindings.empty() || scope_.is_noted(bindings)) return;
        const std::size_t before = scope_.size();
        bool has_all = true;
        for (const NamespaceBinding& binding : bindings) has_all = add_namespace(binding) && has_all;
        if (has_all && scope_.size() == before) scope_.note(bindings);
    }
    // Declares a prefix that the element's own name has from an ancestor, as libxslt does: once it is serialized, the
    // element is in the new namespace, with the descendants that share its prefix. False if it cannot.
    bool rebind_own_prefix(NamespaceBinding binding);
    // As add_namespace(), but a name that has the prefix gets another (XSLT 3.0 §5.7.3). False if the element has a
    // namespace node that binds it otherwise.
    bool add_namespace_node(NamespaceBinding binding);
    // Replaces any attribute of that name. The value is copied.
    void add_attribute(const Name& name, std::string_view value);
    // For a name that the element does not have yet, and a value that lasts as names do.
    void add_new_attribute(const Name& name, std::string_view value) {
        attributes_.push_back({name.uri.empty() ? &name : &usable_attribute_name(name), value});
    }
    // A copy of `value` that lasts until the start tag is closed.
    std::string_view hold(std::string_view value) { return values_.copy(value); }

    void text(std::string_view text) {
        if (text.empty()) return end_atomic_values();
        close_start_tag();
        receiver_.text(text);
    }
    // XSLT 3.0 §5.7.1: a space separates it from one directly before it.
    void atomic_value(std::string_view text) {
        if ((latest_ & atomic) != 0) this->text(" ");
        this->text(text);
        latest_ |= atomic;
    }
    void end_atomic_values() { latest_ &= start_tag; }
    void text_node(std::string_view text) { text.empty() ? empty_text() : this->text(text); }
    void unescaped_text(std::string_view text);
    void comment(std::string_view text);
    void processing_instruction(std::string_view target, std::string_view data);
    // A deep copy of any node but an attribute or a namespace node.
    void copy(tree::Node node);
    // The same with only the namespaces that its names need.
    void copy_without_namespaces(tree::Node node);
    // The same for an element that is not to inherit the namespaces that its new parent declares.
    void copy_without_inheriting(tree::Node element);

private:
    // Bits that tell what was written last.
    static constexpr std::uint8_t start_tag = 1;
    static constexpr std::uint8_t atomic = 2;

    struct Open {
        const Name* name;
        std::size_t scope_size;
        const tree::NamespaceScope* copied_scope;  // Known to be wholly in scope here.
        bool has_node_for_prefix;                  // A namespace node binds the prefix of its name.
    };
    struct AttributeIndex;

    void close_start_tag() {
        if ((std::exchange(latest_, 0) & start_tag) == 0) return;
        const Open& element = open_.back();
        receiver_.start_element(*element.name, scope_.from(element.scope_size), attributes_.span());
        if (!attributes_.empty()) forget_attributes();
    }
    void empty_text();
    void forget_attributes();
    void forget_attribute_index();
    AttributeIndex* updated_attribute_index();
    Attribute* find_attribute(const Name& name);
    bool has_attribute_with(std::string_view prefix);
    template <class Start>
    void copy_inside(tree::Node container, const Start& start);
    void copy_leaf(tree::Node node);
    void copy_text(tree::Node text);
    void start_copy_with_namespaces(tree::Node element, bool only_declared);

    bool is_declared_here(const NamespaceBinding* binding) const;
    void declare(NamespaceBinding binding);
    void declare_for_element(const Name& name, Bindings namespaces);
    void leave_scope(std::size_t size);
    const Name& usable_attribute_name(const Name& name);

    Receiver& receiver_;
    xpath::Environment& env_;
    std::uint8_t latest_ = 0;
    bool has_rebound_ = false;
    std::string_view default_uri_;
    tree::Buffer<Open> open_;
    NamespaceStack scope_;
    tree::Buffer<Attribute> attributes_;
    std::unique_ptr<AttributeIndex> attribute_index_;  // Only for a start tag with very many attributes.
    tree::Arena values_;
    tree::Arena::Mark no_values_;
    alignas(8) char first_values_[256];  // NOLINT(*-avoid-c-arrays)
};

}  // namespace lathe::engine
