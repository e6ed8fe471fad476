// The namespace bindings of a result's open elements, innermost last. A few are scanned. Many get an index, so that an
// element with very many namespaces, or a deep one, takes linear time.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <tuple>

#include "lathe/receiver.hpp"
#include "tree/memory/buffer.hpp"

namespace lathe::engine {

class NamespaceStack {
public:
    NamespaceStack();
    ~NamespaceStack();

    std::size_t size() const { return bindings_.size(); }
    std::span<const NamespaceBinding> from(std::size_t first) const { return bindings_.span().subspan(first); }
    // The strings must last until the binding is dropped.
    void push(NamespaceBinding binding) { bindings_.push_back(binding); }
    void truncate(std::size_t size);
    void change_uri(const NamespaceBinding* binding, std::string_view uri);

    // The innermost binding of a prefix, or null.
    const NamespaceBinding* find(std::string_view prefix);
    // The innermost binding that gives `uri` a prefix and is not hidden by another, or null.
    const NamespaceBinding* find_prefix_of(std::string_view uri);
    // The stem with the least number from `first` on that gives a prefix which is not bound.
    std::string unbound_prefix(std::string_view stem, std::size_t first);

    // Whether these were noted as being in scope, and nothing has changed since. The templates of a module each bring
    // the same long list to their elements.
    bool is_noted(std::span<const NamespaceBinding> bindings) const;
    // They and their strings last as long as the stack.
    void note(std::span<const NamespaceBinding> bindings) {
        std::tie(noted_, noted_size_) = std::pair(bindings, size());
    }

private:
    struct Index;

    // Null while the bindings are few.
    Index* updated_index();

    tree::Buffer<NamespaceBinding> bindings_;
    std::unique_ptr<Index> index_;
    std::span<const NamespaceBinding> noted_;
    std::size_t noted_size_ = 0;  // Of the stack, at that time.
};

}  // namespace lathe::engine
