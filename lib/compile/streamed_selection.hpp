// The code of a DownwardSelection. Only the bodies that are made for runs with a stream have it, beside the ordinary
// code, which serves whenever the context node is complete.
//
// It walks down from the context node with the set of steps that each node may take next, so every node is met once,
// in document order, however many paths there are.
#pragma once

#include "lib/compile/downward_selection.hpp"
#include "lib/compile/generator.hpp"
#include "lib/runtime/stream.hpp"

namespace lathe::engine {

class StreamedSelection {
public:
    StreamedSelection(const DownwardSelection& selection, const ExpressionContext& context, Generator& generator);

    // The one to go through for this focus. Null if the ordinary code serves.
    Stream* stream_for(const Context& context) const {
        Stream* const stream = stream_of_open(context.node, Transformer::of(context));
        return stream != nullptr && !stays_at_top_[context.node.index == 0 ? 1 : 0] ? stream : nullptr;
    }
    // Visits what the paths select, until `visitor` gives false.
    // The scratch space is left to the visitor. `before_move` is as for Stream::for_each_child().
    bool visit_nodes(Stream& stream, const Context& context, xpath::NodeVisitor visitor,
                     const Stream::Action* before_move = nullptr) const;
    // What the whole expression gives for one of those nodes. `context` is still the expression's.
    Value items_of(Node node, const Context& context) const;
    // Calls `each` with the focus on each item, and rewinds after it. The focus has no true size.
    void for_each(Stream& stream, const Context& context, tree::FunctionRef<void(const Context&)> each) const;

    bool gives_single_nodes() const { return gives_single_nodes_; }

private:
    class Walk;
    // A bit for each step that is to be tried next.
    using States = std::uint64_t;
    struct Predicate {
        const Expr* code;
        bool may_be_number;
    };
    struct Step {
        tree::TagTest test{};
        std::uint8_t kinds = 0;
        const Expr* name_condition = nullptr;
        std::span<const Predicate> predicates{};
        std::uint8_t first_counter = 0;
    };

    Step make_step(const DownwardSelection::Step& step, const ExpressionContext& context, Generator& generator);

    std::span<const Step> steps_;  // Of each path, and then one that stands for its end.
    States starts_ = 0;
    States ends_ = 0;
    // The steps that can lead to the node itself, its attributes, its children, and what is below those.
    States on_self_ = 0;
    States on_attributes_ = 0;
    States on_children_ = 0;
    States on_descendants_ = 0;
    std::uint8_t counters_ = 0;
    std::uint32_t range_slots_;
    bool starts_at_root_;
    bool takes_outermost_;
    bool gives_single_nodes_;
    std::array<bool, 2> stays_at_top_;  // From an element, and from the root.
    const Expr* mapping_ = nullptr;
};

// That of an element's select attribute, or of `otherwise` if it has none. Null unless the generator makes code for
// streams and the expression has the form.
const StreamedSelection* generate_streamed_selection(Generator& generator, Node element,
                                                     std::string_view otherwise = {});

// Lets the aggregates in a resolved term go through a stream.
void stream_aggregates(xpath::Term& term, const ExpressionContext& context, Generator& generator);

}  // namespace lathe::engine
