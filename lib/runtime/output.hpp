// Where instructions write now: the result, a secondary document, or the content of a variable.
//
// A variable's content starts as text on top of Environment::text, and becomes a tree only when something other
// than text is written. So a variable is a string whenever it can be, whatever templates it calls.
//
// In XSLT 3.0 content may also be collected as a sequence. There is then no writer: an instruction adds its items,
// and makes a node with build(). Collected items lie in the scratch space, so such code frees that with a Sweeper.
#pragma once

#include <utility>
#include <vector>

#include "lib/runtime/result_writer.hpp"
#include "tree/document_builder.hpp"
#include "xpath/context/expr.hpp"

namespace lathe::engine {

class Output {
public:
    Output(ResultWriter& writer, xpath::Environment& env);
    ~Output();

    enum class Root : std::uint8_t { document, only_node };
    // What a collection does with a new text node.
    enum class Texts : std::uint8_t {
        as_nodes = 1,
        atomized,
        as_fragments,  // Each is a Type::text_fragment, which only join_simple_content() may see.
    };

    void text(std::string_view text) {
        if (state_.writer != nullptr) return state_.writer->text(text);
        is_collecting() ? add_text(text) : env_.text.append(text);
    }
    void text(const xpath::Expr& expr, const xpath::Context& context) {
        if (state_.writer == nullptr && !is_collecting()) return expr.append(context);
        text(expr.string(context));
    }
    // For what libxslt makes a node of even if it has no characters.
    void text_node(std::string_view text) {
        if (!text.empty()) return this->text(text);
        const bool follows_text = state_.writer == nullptr && env_.text.size() != state_.text_begin;
        if (env_.departures.output && !follows_text) writer().text_node(text);
    }
    ResultWriter& writer() { return state_.writer != nullptr ? *state_.writer : start_tree(); }
    // Null while only text is being captured, or items are collected.
    ResultWriter* writer_if_any() const { return state_.writer; }
    // Whether what is written now goes to a variable or its like, and not to a result.
    bool is_capturing() const;
    bool is_collecting() const { return state_.collects != Texts{}; }

    // What `body` writes, as a result tree fragment.
    template <class Body>
    xpath::Value capture(const Body& body) {
        const State outer = std::exchange(state_, {nullptr, env_.text.size()});
        body();
        const State inner = std::exchange(state_, outer);
        if (inner.writer != nullptr) return end_tree();
        const std::string_view text = env_.scratch.copy(env_.text.view().substr(inner.text_begin));
        env_.text.truncate(inner.text_begin);
        return xpath::Value::of_string(text, xpath::Type::text_fragment);
    }

    template <class Body>
    void redirect(ResultWriter& writer, const Body& body) {
        const State outer = std::exchange(state_, {&writer, 0});
        body();
        state_ = outer;
    }

    // The root of a new temporary tree of what `body` writes.
    template <class Body>
    tree::Node build(Root root, std::string_view base_uri, const Body& body) {
        const State outer = std::exchange(state_, {&open_tree(root, base_uri), 0});
        body();
        state_ = outer;
        return end_tree().fragment_root();
    }
    // The builder of the innermost tree.
    tree::DocumentBuilder& builder();
    // Runs `body`, which writes one node, wherever the output goes.
    template <class Body>
    void write_node(std::string_view base_uri, const Body& body) {
        is_collecting() ? add(build(Root::only_node, base_uri, body)) : body();
    }

    // What `body` adds, as a sequence.
    template <class Body>
    xpath::Value collect(const Body& body, Texts texts = Texts::as_nodes) {
        const std::size_t first = parts_.size();
        const State outer = std::exchange(state_, {nullptr, 0, texts});
        body();
        state_ = outer;
        if (parts_.size() != first + 1) return join_parts(first);
        const xpath::Value only = parts_.back();
        parts_.pop_back();
        return only;
    }
    // These need is_collecting().
    void add(xpath::Value items) {
        if (!items.is_empty()) parts_.push_back(items);
    }
    void add(tree::Node node) { parts_.push_back(xpath::Value::of_nodes(env_.single(node))); }
    // A new node that is no element or document. A namespace node's local name is its prefix.
    void add_new(tree::NodeKind kind, const Name& name, std::string_view text);
    // The sequences that have been added to every open collection.
    tree::Buffer<xpath::Value>& parts() { return parts_; }

    struct State {
        ResultWriter* writer;
        std::size_t text_begin;
        Texts collects{};
    };
    // For going on after an error.
    struct Checkpoint {
        State state;
        std::size_t open_trees;
        std::size_t parts;
    };
    Checkpoint checkpoint() const { return {state_, open_trees_, parts_.size()}; }
    void go_back_to(const Checkpoint& checkpoint);

private:
    struct Tree;

    ResultWriter& open_tree(Root root, std::string_view base_uri);
    ResultWriter& start_tree();
    void add_text(std::string_view text);
    xpath::Value join_parts(std::size_t first);
    xpath::Value end_tree();

    xpath::Environment& env_;
    State state_;
    std::vector<std::unique_ptr<Tree>> trees_;  // Used again, so that their buffers are.
    std::size_t open_trees_ = 0;
    tree::Buffer<xpath::Value> parts_;
};

}  // namespace lathe::engine
