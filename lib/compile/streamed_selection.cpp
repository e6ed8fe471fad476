#include "lib/compile/streamed_selection.hpp"

#include <bit>

#include "xpath/eval/generator.hpp"
#include "xpath/eval/predicate.hpp"
#include "xpath/pattern_terms.hpp"

namespace lathe::engine {
namespace {

const Expr* repeated_code(xpath::Term& term, xpath::Use use, const ExpressionContext& context, Generator& generator) {
    return xpath::make_executable(xpath::optimize(term, use, true, context, generator.arena), context,
                                  generator.program.storage);
}

}  // namespace

StreamedSelection::StreamedSelection(const DownwardSelection& selection, const ExpressionContext& context,
                                     Generator& generator)
    : range_slots_(selection.range_slots),
      starts_at_root_(selection.starts_at_root),
      takes_outermost_(selection.takes_outermost),
      gives_single_nodes_(selection.gives_single_nodes()),
      stays_at_top_{selection.stays_at_top(false), selection.stays_at_top(true)} {
    using xpath::Axis;
    std::vector<Step> steps;
    for (const DownwardSelection::Path& path : selection.paths) {
        starts_ |= States{1} << steps.size();
        for (const DownwardSelection::Step& step : path) {
            const States bit = States{1} << steps.size();
            const Axis axis = step.term->axis;
            if (axis == Axis::self || axis == Axis::descendant_or_self) on_self_ |= bit;
            if (axis == Axis::attribute) on_attributes_ |= bit;
            if (axis == Axis::descendant || axis == Axis::descendant_or_self) on_descendants_ |= bit;
            if (axis == Axis::child) on_children_ |= bit;
            steps.push_back(make_step(step, context, generator));
        }
        ends_ |= States{1} << steps.size();
        steps.emplace_back();
    }
    on_children_ |= on_descendants_;
    steps_ = generator.program.storage.copy_array(steps);
    if (!selection.mappings.empty())
        mapping_ = repeated_code(selection.mapping_of_one_node(generator.arena), xpath::Use::value, context, generator);
}

StreamedSelection::Step StreamedSelection::make_step(const DownwardSelection::Step& step,
                                                     const ExpressionContext& context, Generator& generator) {
    xpath::Storage& storage = generator.program.storage;
    const xpath::StepTest test = xpath::tag_test(*step.term, context);
    xpath::Generator expressions{context, storage, false};
    std::vector<Predicate> predicates;
    for (const xpath::Term* const predicate : step.predicates) {
        const bool may_be_number = predicate->static_type.may_be(xpath::kinds::numbers);
        predicates.push_back(
            {repeated_code(copy_of_term(*predicate, generator.arena),
                           may_be_number ? xpath::Use::value : xpath::Use::boolean, context, generator),
             may_be_number});
    }
    return {.test = test.tags,
            .kinds = static_cast<std::uint8_t>(xpath::kinds_selected_by(*step.term)),
            .name_condition = test.exact ? nullptr : xpath::generate_name_condition(*step.term, expressions),
            .predicates = storage.copy_array(predicates),
            .first_counter = std::exchange(counters_, static_cast<std::uint8_t>(counters_ + predicates.size()))};
}

class StreamedSelection::Walk {
public:
    Walk(const StreamedSelection& code, Stream& stream, xpath::Environment& env, xpath::NodeVisitor visitor,
         const Stream::Action* before_move)
        : code_(code), stream_(stream), env_(env), visitor_(visitor), before_move_(before_move) {}

    // `states` are what the node has reached from above. A descendant step among `inherited` has been tried on it.
    bool enter(Node node, States states, States inherited) {
        Counters unused{};
        for (States untried = states & code_.on_self_; untried != 0; untried &= untried - 1) {
            const int at = std::countr_zero(untried);
            if (!passes(at, node, unused)) continue;
            states |= States{2} << at;
            untried |= (States{2} << at) & code_.on_self_;
        }
        if ((states & code_.ends_) != 0) {
            const bool is_leaf = !node.is_container();
            if (!visitor_(node)) return false;
            if (code_.takes_outermost_ || is_leaf) return true;
        }
        states |= inherited;
        if ((states & (code_.on_attributes_ | code_.on_children_)) == 0 || !node.is_container()) return true;
        bool goes_on = true;
        env_.with_stack([&] { goes_on = enter_attributes(node, states) && enter_children(node, states); }, stack_);
        return goes_on;
    }

private:
    using Counters = std::array<std::uint32_t, DownwardSelection::most_predicates>;

    bool enter_attributes(Node element, States states) {
        if ((states &= code_.on_attributes_) == 0) return true;
        Counters unused{};
        const tree::NodeIndex end = element.children_begin();
        for (tree::NodeIndex at = element.index + 1; at < end; ++at) {
            const States next = advanced(states, element.at(at), unused);
            if (next != 0 && !enter(element.at(at), next, 0)) return false;
        }
        return true;
    }

    bool enter_children(Node parent, States states) {
        if ((states &= code_.on_children_) == 0) return true;
        const States inherited = states & code_.on_descendants_;
        Counters positions{};
        const auto visit = [&](Node child) {
            const States next = advanced(states, child, positions);
            return (next | inherited) == 0 || enter(child, next, inherited);
        };
        return stream_.for_each_child(parent, visit, before_move_);
    }

    States advanced(States states, Node node, Counters& positions) {
        States next = 0;
        for (; states != 0; states &= states - 1) {
            const int at = std::countr_zero(states);
            if (passes(at, node, positions)) next |= States{2} << at;
        }
        return next;
    }

    bool passes(int at, Node node, Counters& positions) {
        const Step& step = code_.steps_[static_cast<std::size_t>(at)];
        const tree::Tag tag = node.record().tag;
        if (!step.test(tag) || (step.kinds & NodePlace::bit(tree::kind_of(tag))) == 0) return false;
        if (step.name_condition != nullptr && !xpath::satisfies(*step.name_condition, node, env_)) return false;
        return step.predicates.empty() || holds(step, node, positions);
    }

    bool holds(const Step& step, Node node, Counters& positions) {
        const xpath::Environment::Mark mark = env_.mark();
        Value* const outer_ranges = env_.ranges;
        if (code_.range_slots_ != 0) env_.ranges = env_.scratch.allocate_array<Value>(code_.range_slots_);
        std::uint32_t* position = &positions[step.first_counter];
        const bool result = std::ranges::all_of(step.predicates, [&](const Predicate& predicate) {
            *position = xpath::focus_size(std::size_t{*position} + 1);
            const Context focus{node, *position++, 1, env_};
            return predicate.may_be_number
                       ? xpath::selects(*predicate.code, predicate.code->value(focus), focus.position)
                       : predicate.code->boolean(focus);
        });
        env_.ranges = outer_ranges;
        env_.rewind(mark);
        return result;
    }

    const StreamedSelection& code_;
    Stream& stream_;
    xpath::Environment& env_;
    xpath::NodeVisitor visitor_;
    const Stream::Action* before_move_;
    std::size_t stack_ = static_cast<Transformer&>(env_).program.stack_per_call + tree::StackGuard::room_for(0);
};

bool StreamedSelection::visit_nodes(Stream& stream, const Context& context, xpath::NodeVisitor visitor,
                                    const Stream::Action* before_move) const {
    // A loop may make what it passes to its turns only when the first one comes.
    bool is_first = true;
    const Node current = context.env.current;
    const auto visit = [&](Node node) {
        if (std::exchange(is_first, false)) stream.keep_caches_for(context.node);
        const bool goes_on = visitor(node);
        // The report of an error shows the current node, which must not be one that has been dropped.
        context.env.current = current;
        return goes_on;
    };
    return Walk(*this, stream, context.env, visit, before_move)
        .enter(starts_at_root_ ? context.node.root() : context.node, starts_, 0);
}

Value StreamedSelection::items_of(Node node, const Context& context) const {
    xpath::Environment& env = context.env;
    if (mapping_ == nullptr) return Value::of_nodes(env.single(node));
    Value* const outer_ranges = env.ranges;
    if (range_slots_ != 0) env.ranges = env.scratch.allocate_array<Value>(range_slots_);
    const Value items = mapping_->value({node, 1, 1, env});
    env.ranges = outer_ranges;
    return items;
}

void StreamedSelection::for_each(Stream& stream, const Context& context,
                                 tree::FunctionRef<void(const Context&)> each) const {
    xpath::Environment& env = context.env;
    const xpath::Environment::Mark mark = env.mark();
    std::size_t position = 0;
    visit_nodes(stream, context, [&](Node node) {
        for (const Value item : xpath::Items(items_of(node, context))) {
            env.poll();
            each(xpath::focus_on(item, xpath::focus_size(++position), 1, env));
        }
        env.rewind(mark);
        return true;
    });
}

const StreamedSelection* generate_streamed_selection(Generator& generator, Node element, std::string_view otherwise) {
    if (generator.streams == nullptr) return nullptr;
    const Node select = tree::find_attribute(element, "select");
    const ExpressionContext& context = *generator.context_of(select ? select : element);
    const auto selection = downward_selection(
        analyze_attribute(select ? select.text() : otherwise, Syntax::expression, context, generator.arena));
    return selection ? generator.program.storage.make<StreamedSelection>(*selection, context, generator) : nullptr;
}

}  // namespace lathe::engine
