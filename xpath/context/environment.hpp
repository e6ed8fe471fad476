// The dynamic context of one run: variables, scratch space, temporary trees and caches. One thread uses it.
//
// Temporaries are allocated in stack order and freed by rewinding to a mark. Nothing is restored while an exception
// passes, so what is left tells the error report where it was. Code that goes on after an error uses attempt().
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "lathe/error.hpp"
#include "lathe/limits.hpp"
#include "tree/memory/stack_guard.hpp"
#include "xpath/context/departures.hpp"
#include "xpath/context/storage.hpp"
#include "xpath/items/comparison.hpp"
#include "xpath/items/sequence.hpp"
#include "xpath/items/value.hpp"
#include "xpath/text/calendar.hpp"
#include "xpath/text/numbers.hpp"

namespace lathe::tree {
class Budget;
}

namespace lathe::xpath {

class Environment;
class ExternalResources;
struct Site;

// The focus, and the way to everything else. If there is no focus, its position is 0.
struct Context {
    Node node;
    std::uint32_t position;
    std::uint32_t size;
    Environment& env;
    const Value* item = nullptr;  // The context item, if that is no node.
};

// Objects that compiled code keeps for a while, each found by the address of its owner.
class Caches {
public:
    // Made on first use. An owner always asks for the same type.
    template <class T>
    T& get(const void* owner) {
        void* found = find(owner);
        return *static_cast<T*>(found != nullptr ? found : add(owner, storage.own<T>()));
    }

    Storage storage;

private:
    struct Slot {
        const void* owner;
        void* object;
    };
    std::size_t home(const void* owner) const {
        return (reinterpret_cast<std::uintptr_t>(owner) * std::uint64_t{0x9E3779B97F4A7C15} >> 32) &
               (slots_.size() - 1);
    }
    void* find(const void* owner) const {
        if (slots_.empty()) return nullptr;
        std::size_t at = home(owner);
        while (slots_[at].owner != owner && slots_[at].owner != nullptr) at = (at + 1) & (slots_.size() - 1);
        return slots_[at].object;
    }
    void* add(const void* owner, void* object);

    std::span<Slot> slots_;
    std::size_t used_ = 0;
};

class Environment : public Zone {
public:
    struct Mark {
        tree::Arena::Mark scratch;
        std::size_t temporaries;
    };

    // `base_names` is what the compiled name tests refer to, and may be null.
    Environment(const tree::NameTable* base_names, Departures departures);
    Environment(const Environment&) = delete;
    Environment& operator=(const Environment&) = delete;
    virtual ~Environment();

    // Hooks for the host language.
    virtual Value evaluate_global(std::uint32_t slot);
    // Replaces the unset value in a local variable's slot by what it stands for, or throws the error that it does.
    virtual Value force(Value& slot);
    // Reports a recoverable error, once for each site.
    virtual void warn(const Site& site, std::string_view message);
    // Passes on what fn:trace() says.
    virtual void report(std::string_view message);
    virtual std::uint64_t random_seed() const;
    // Runs `job`. If that ends with a dynamic error, everything but the scratch space is put back as it was, and the
    // error is returned. A limit, a cancellation or a refusal of the access policy passes through.
    virtual std::optional<Error> attempt(tree::FunctionRef<void()> job);

    Value local(std::uint32_t slot) {
        Value& value = frame[slot];
        if (!value.is_set()) [[unlikely]]
            return force(value);
        return value;
    }

    // The same throughout a run. See read_clock().
    DateTime now(tree::FunctionRef<void(std::string_view)> complain);
    DateTime now();
    bool has_read_clock() const { return now_.is_set(); }
    int implicit_zone() final { return *now().zone; }

    // Throws tree::Exhausted if the time is up or the run is cancelled. Whatever can be repeated more often than a
    // document has nodes calls it, so that the work between two calls is about linear.
    void poll() const {
        if (is_watched()) [[unlikely]]
            poll_budget();
    }
    bool is_watched() const { return watched_budget_ != nullptr; }

    Mark mark() const { return {scratch.mark(), temporaries_.size()}; }
    void rewind(Mark mark) {
        if (temporaries_.size() != mark.temporaries) [[unlikely]]
            mark.scratch = release_temporaries(mark);
        scratch.rewind(mark.scratch);
    }
    // Keeps all that has been made so far until a rewind frees `owner`, which lies in the scratch space.
    void pin(const void* owner);
    // Roughly how much memory rewinding would free.
    std::size_t bytes_since(Mark mark) const {
        const std::size_t bytes = scratch.bytes_since(mark.scratch);
        return temporaries_.size() == mark.temporaries ? bytes : bytes + tree_bytes_since(mark);
    }
    // Rewinds, but moves what `values` refer to down to the mark, and keeps the trees that they or `node` are in.
    void rewind_keeping(Mark mark, std::span<Value> values, Node node);
    // Rewinds, and returns a copy of `value` that lasts for the run. It must not use older temporaries.
    Value rewind_to_lasting(Mark mark, Value value);
    // If it is a temporary tree, no rewinding frees it from now on.
    void keep_for_run(const tree::Document& document);

    // Runs a step of a recursion whose depth the input decides.
    template <class Job>
    void with_stack(const Job& job, std::size_t bytes = tree::StackGuard::room_for(0)) {
        poll();
        stack.has_room(bytes) ? job() : stack.run(bytes, job);
    }

    // The three strings joined, where `middle` is long and a recursion may go on adding to the result. A copy is given
    // room at its ends, which later calls fill without moving it. `before` and `after` may lie in `text`.
    std::string_view extend(std::string_view before, std::string_view middle, std::string_view after);
    // Lets extend() fill `room`, of which `used` bytes are taken, until the next rewind.
    void offer_room(std::span<char> room, std::size_t used);

    // An empty document to fill with a tree::DocumentBuilder. It is a temporary.
    tree::Document& new_tree();
    // The same in two halves, for a tree that is filled while marks come and go. It is a temporary from the second.
    tree::Document& begin_tree();
    void end_tree(const tree::Document& tree);
    bool is_temporary(const tree::Document& document);
    // The root of a result tree fragment of either kind.
    Node fragment_root(Value fragment);
    // The table for names made during the run.
    const std::shared_ptr<tree::NameTable>& names();

    // These last as long as the run, and as long as the run can see the document.
    Caches& caches() { return caches_; }
    Caches& caches(const tree::Document& document) {
        return &document == recent_document_ ? *recent_caches_ : find_caches(document);
    }
    // These last as long as the memory of a string or a sequence does, which may share them with others. `likely` is
    // a document to which it may belong, or null. Null if the memory's life is unknown, or it is not worth following.
    Caches* caches(std::string_view memory, const tree::Document* likely);

    // For a streamed document, whose nodes and text are used again: gives it new caches, or with null forgets it.
    void set_caches(const tree::Document& document, Caches* caches);

    // Counts from 0 in the order of asking, so that identifiers made from it are the same on every run.
    std::uint64_t document_number(const tree::Document& document);
    bool precedes(Node left, Node right) {
        if (left.document == right.document) return left.order() < right.order();
        return document_rank(*left.document) < document_rank(*right.document);
    }
    // The place of a node in a node-set, or its end. Under Departures::processing a set's documents stand in the
    // order in which its operands had them, so precedes() does not serve to search one.
    Nodes::iterator find(Nodes nodes, Node node);
    // Fixes a document's place in the order. Trees stand in the order in which they were read or made, but in XSLT
    // 1.0 temporary ones follow all others.
    std::uint64_t document_rank(const tree::Document& document);
    // For a temporary tree that is made later than its place in that order.
    std::uint64_t next_temporary_rank();
    void set_rank(const tree::Document& tree, std::uint64_t rank);

    // The conversions of XPath 1.0 §4. A value that it lacks is converted as XPath 3.1 would.
    std::string_view string_value(Node node) {
        if (!node.is_container()) return node.text();
        const tree::NodeRecord* record = &node.record();
        const bool only_text = record->end == node.index + 2 && record[1].kind() == tree::NodeKind::text;
        if (only_text) [[likely]]
            return node.document->text(record[1]);
        return join_text(node);
    }
    double to_number(std::string_view characters) const { return parse_number(characters, departures.number_syntax); }
    double to_number(Value value) { return value.type() == Type::number ? value.number() : convert_to_number(value); }
    std::string_view to_string(double number);
    std::string_view to_string(Value value) { return value.has_text() ? value.text() : convert_to_string(value); }
    static bool to_boolean(Value value) {
        if (value.type() == Type::number) return value.number() < 0 || value.number() > 0;
        return value.type() <= Type::nodes ? value.boolean() : effective_boolean_value(value);
    }
    Nodes single(Node node) { return node ? Nodes{scratch.make<Node>(node), 1} : Nodes{}; }

    const Departures departures;
    Level level = Level::xpath_1;            // Of a stylesheet, for the few choices that are not made while compiling.
    Value* frame = nullptr;                  // The running template's variables, for local(). Null in a function item.
    Value* globals = nullptr;                // Unset until evaluated.
    Node current;                            // XSLT's current node.
    const Value* current_item = nullptr;     // Stands for it if it is null. Null too if there is no such item.
    Value* ranges = nullptr;                 // The variables that the running expression or inline function binds.
    ExternalResources* resources = nullptr;  // For the functions of XPath 3.1 that read documents and files.
    std::uint32_t function_depth = 0;        // Of the calls of function items.
    std::uint32_t max_function_depth = Limits().max_template_depth;
    // The first and third arguments of the latest call of fn:error(), for whoever catches it. Unset once it is caught.
    Value error_code;
    Value error_value;
    // For Collector: how many there have been, and the bytes that the latest kept.
    std::size_t collections = 0;
    std::size_t latest_survivors = 0;
    tree::Arena scratch;
    tree::StackGuard stack;
    // Where strings and node-sets grow until their size is known. Users nest; see TextBuilder and NodeSetBuilder.
    tree::TextBuffer text;
    tree::Buffer<Node> node_stack;
    tree::Buffer<Value> item_stack;

protected:
    // In place of a table that extends `base_names`. Before any tree is made.
    void use_names(std::shared_ptr<tree::NameTable> names) { names_ = std::move(names); }

private:
    struct DocumentData;
    struct Temporary;
    struct Registry;

    void poll_budget() const;
    Registry& registry();
    DocumentData& data_of(const tree::Document& document);
    Caches& find_caches(const tree::Document& document);
    Caches* caches_of_scratch(std::string_view memory);
    Temporary& add_temporary();
    void recycle(Temporary& temporary);
    tree::Arena::Mark release_temporaries(Mark mark);
    void rescue(Mark mark, std::span<Value> values, Node node, tree::Arena& to);
    std::size_t tree_bytes_since(Mark mark) const;
    std::string_view join_text(Node container);
    double convert_to_number(Value value);
    std::string_view convert_to_string(Value value);

    tree::Budget* watched_budget_;
    tree::Buffer<Temporary*> temporaries_;
    const tree::Document* recent_document_ = nullptr;
    Caches* recent_caches_ = nullptr;
    const tree::NameTable* base_names_;
    std::shared_ptr<tree::NameTable> names_;
    Registry* registry_ = nullptr;
    Value now_;
    Caches caches_;
    alignas(8) char first_scratch_block_[4096];  // NOLINT(*-avoid-c-arrays)
};

// Builds a string on top of Environment::text. Expressions may be evaluated between appends.
class TextBuilder {
public:
    explicit TextBuilder(Environment& env) : env_(env), begin_(env.text.size()) {}
    tree::TextBuffer& buffer() { return env_.text; }
    void append(std::string_view text) { env_.text.append(text); }
    // Valid until the next append or evaluation.
    std::string_view view() const { return {env_.text.data() + begin_, env_.text.size() - begin_}; }
    void discard() { env_.text.truncate(begin_); }
    // Moves the string to the scratch space.
    std::string_view finish() {
        const std::string_view text = env_.scratch.copy(view());
        discard();
        return text;
    }

private:
    Environment& env_;
    std::size_t begin_;
};

// Builds a node-set on top of Environment::node_stack. Expressions may be evaluated between additions.
class NodeSetBuilder {
public:
    explicit NodeSetBuilder(Environment& env) : env_(env), begin_(env.node_stack.size()) {}
    void add(Node node) { env_.node_stack.push_back(node); }
    // Moves the nodes to the scratch space in the order they were added.
    std::span<Node> finish() {
        const std::span<Node> nodes = env_.scratch.copy_array(env_.node_stack.span().subspan(begin_));
        env_.node_stack.truncate(begin_);
        return nodes;
    }
    // For nodes added in any order, perhaps twice.
    Nodes sort_and_finish();

private:
    Environment& env_;
    std::size_t begin_;
};

}  // namespace lathe::xpath
