#include "lib/runtime/output.hpp"

#include <optional>

#include "xpath/context/sequences.hpp"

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

ResultWriter& Output::open_tree(Root root, std::string_view base_uri) {
    if (open_trees_ == trees_.size()) trees_.push_back(std::make_unique<Tree>());
    Tree& tree = *trees_[open_trees_];
    tree.document = &env_.begin_tree();
    ++open_trees_;
    tree::DocumentBuilder& builder = root == Root::document
                                         ? tree.builder.emplace(*tree.document)
                                         : tree.builder.emplace(*tree.document, tree::DocumentBuilder::Parentless{});
    builder.set_base_uri(base_uri);
    if (env_.departures.processing) builder.separate_unescaped_text();
    if (!tree.writer) tree.writer.emplace(builder, env_);
    tree.writer->end_atomic_values();
    return *tree.writer;
}

tree::DocumentBuilder& Output::builder() { return *trees_[open_trees_ - 1]->builder; }

ResultWriter& Output::start_tree() {
    state_.writer = &open_tree(Root::document, {});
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

void Output::add_new(tree::NodeKind kind, const Name& name, std::string_view text) {
    tree::Document& document = env_.new_tree();
    tree::DocumentBuilder(document, tree::DocumentBuilder::Parentless{}).only_node(kind, name, text);
    add(tree::Node{&document, 0, 0});
}

void Output::add_text(std::string_view text) {
    if (state_.collects == Texts::as_nodes) return add_new(tree::NodeKind::text, {}, text);
    parts_.push_back(state_.collects == Texts::atomized ? xpath::Value::of_text(text, xpath::Kind::untyped_atomic)
                                                        : xpath::Value::of_string(text, xpath::Type::text_fragment));
}

xpath::Value Output::join_parts(std::size_t first) {
    const std::span<const xpath::Value> added = parts_.span().subspan(first);
    parts_.truncate(first);
    // A recursion that adds to its own result does so in two parts, and then stays linear.
    if (added.size() == 2) return xpath::append_items(added[0], added[1], env_);
    xpath::SequenceBuilder items(env_);
    for (const xpath::Value part : added) items.add(part);
    return items.finish();
}

void Output::go_back_to(const Checkpoint& checkpoint) {
    while (open_trees_ > checkpoint.open_trees) {
        Tree& abandoned = *trees_[--open_trees_];
        abandoned.writer.reset();
        env_.end_tree(*abandoned.document);
    }
    state_ = checkpoint.state;
    parts_.truncate(checkpoint.parts);
}

}  // namespace lathe::engine
