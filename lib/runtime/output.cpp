#include "lib/runtime/output.hpp"

#include <optional>

#include "tree/document_builder.hpp"

namespace lathe::engine {

struct Output::Tree {
    tree::Document* document = nullptr;
    std::optional<tree::DocumentBuilder> builder;
    std::optional<ResultWriter> writer;  // Each builder is made in the same place, so this stays valid.
};

Output::Output(ResultWriter& writer, xpath::Environment& env) : env_(env), state_{&writer, 0} {}

Output::~Output() = default;

bool Output::is_capturing() const {
    return state_.writer == nullptr || (open_trees_ != 0 && state_.writer == &*trees_[open_trees_ - 1]->writer);
}

ResultWriter& Output::start_tree() {
    if (open_trees_ == trees_.size()) trees_.push_back(std::make_unique<Tree>());
    Tree& tree = *trees_[open_trees_++];
    tree.document = &env_.begin_tree();
    tree::DocumentBuilder& builder = tree.builder.emplace(*tree.document);
    if (env_.departures.processing) builder.separate_unescaped_text();
    state_.writer = tree.writer ? &*tree.writer : &tree.writer.emplace(builder, env_);
    state_.writer->text(env_.text.view().substr(state_.text_begin));
    env_.text.truncate(state_.text_begin);
    return *state_.writer;
}

xpath::Value Output::end_tree() {
    Tree& tree = *trees_[--open_trees_];
    tree.builder->end_document();
    env_.end_tree(*tree.document);
    return xpath::Value::of_fragment(*tree.document);
}

}  // namespace lathe::engine
