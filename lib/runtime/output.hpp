// Where instructions write now: the result, a secondary document, or the content of a variable.
//
// A variable's content starts as text on top of Environment::text, and becomes a tree only when something other
// than text is written. So a variable is a string whenever it can be, whatever templates it calls.
#pragma once

#include <utility>
#include <vector>

#include "lib/runtime/result_writer.hpp"
#include "xpath/context/expr.hpp"

namespace lathe::engine {

class Output {
public:
    Output(ResultWriter& writer, xpath::Environment& env);
    ~Output();

    void text(std::string_view text) {
        if (state_.writer == nullptr) return env_.text.append(text);
        state_.writer->text(text);
    }
    void text(const xpath::Expr& expr, const xpath::Context& context) {
        if (state_.writer == nullptr) return expr.append(context);
        const std::string_view text = expr.string(context);
        state_.writer->text(text);
    }
    // For what libxslt makes a node of even if it has no characters.
    void text_node(std::string_view text) {
        if (!text.empty()) return this->text(text);
        const bool follows_text = state_.writer == nullptr && env_.text.size() != state_.text_begin;
        if (env_.departures.output && !follows_text) writer().text_node(text);
    }
    ResultWriter& writer() { return state_.writer != nullptr ? *state_.writer : start_tree(); }
    // Null while only text is being captured.
    ResultWriter* writer_if_any() const { return state_.writer; }
    // Whether what is written now goes to a variable or its like, and not to a result.
    bool is_capturing() const;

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

private:
    struct State {
        ResultWriter* writer;
        std::size_t text_begin;
    };
    struct Tree;

    ResultWriter& start_tree();
    xpath::Value end_tree();

    xpath::Environment& env_;
    State state_;
    std::vector<std::unique_ptr<Tree>> trees_;  // Used again, so that their buffers are.
    std::size_t open_trees_ = 0;
};

}  // namespace lathe::engine
