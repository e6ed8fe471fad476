#include "lib/instructions/number.hpp"

#include <algorithm>
#include <cmath>

#include "tree/memory/flat_tables.hpp"
#include "tree/text/characters.hpp"
#include "xpath/text/pictures/format_limit.hpp"
#include "xpath/text/pictures/number_format.hpp"

namespace lathe::engine {
namespace {

using tree::Axis;
using tree::NodeIndex;

constexpr auto number_attributes = std::to_array<AttributeRule>({
    {"level", Syntax::choice, is_optional, "single multiple any"},
    {.name = "count", .syntax = Syntax::pattern, .forbidden = {.current = true}},
    {.name = "from", .syntax = Syntax::pattern, .forbidden = {.current = true}},
    {"value", Syntax::expression},
    {"format", Syntax::value_template},
    {"lang", Syntax::value_template},
    {"letter-value", Syntax::template_choice, is_optional, "alphabetic traditional"},
    {"grouping-separator", Syntax::value_template},
    {"grouping-size", Syntax::value_template},
});

struct Number final : Instruction {
    void execute(const Context& context) const override;
    xpath::NumberStyle style(const Context& context) const;

    Counting counting;
    const Expr* value = nullptr;
    Setting format;
    Setting lang;
    Setting letter_value;
    Setting grouping_separator;
    Setting grouping_size;
    const xpath::NumberFormat* fixed_format = nullptr;
};

constexpr NodeIndex few_records = 128;

using NodeList = tree::Buffer<NodeIndex>;

struct Numbered {
    tree::FlatMap<NodeIndex, std::uint32_t> among_siblings;
    // For level="any". Without a count pattern there is a list for each tag.
    tree::FlatMap<tree::Tag, NodeList> counted;
    std::optional<NodeList> restarts;
};

class Counter {
public:
    Counter(const Counting& counting, Node node, xpath::Environment& env)
        : counting_(counting), env_(env), node_(node), counts_from_node_(counting.rules != Counting::Rules::xslt_1) {}

    void append_numbers(tree::Buffer<double>& numbers) {
        const Counting::Rules rules = counting_.rules;
        if (counting_.level == Counting::Level::any) {
            const std::size_t count = in_document();
            if (count != 0 || rules != Counting::Rules::xslt_3) numbers.push_back(static_cast<double>(count));
            return;
        }
        tree::walk<Axis::ancestor_or_self>(node_, tree::TagTest{}, [&](Node node) {
            if (rules == Counting::Rules::libxslt && node.kind() == tree::NodeKind::root) return false;
            const bool is_last = (rules != Counting::Rules::xslt_1 || node != node_) && restarts(node);
            if (is_last && rules != Counting::Rules::xslt_3) return false;
            if (!counts(node)) return !is_last;
            numbers.push_back(among_siblings(node));
            return !is_last && counting_.level == Counting::Level::multiple;
        });
        std::ranges::reverse(numbers);
    }

private:
    bool counts(Node node) const {
        return counting_.count != nullptr ? counting_.count->matches(node, env_)
                                          : tree::tag_of(node) == tree::tag_of(node_);
    }
    bool restarts(Node node) const { return counting_.from != nullptr && counting_.from->matches(node, env_); }
    Numbered& numbered() const { return env_.caches(*node_.document).get<Numbered>(&counting_); }

    std::uint32_t earlier_than(Node node) const {
        return static_cast<std::uint32_t>(counting_.earlier->number({node, 1, 1, env_}));
    }

    std::uint32_t among_siblings(Node node) const {
        if (!node.is_child()) return 1;
        if (counting_.earlier != nullptr) return 1 + earlier_than(node);
        const Node parent = node.parent();
        std::uint32_t number = 0;
        if (!counting_.repeatable || node.index - parent.index < few_records) {
            tree::walk<Axis::child>(parent, tree::TagTest{}, [&](Node sibling) {
                number += sibling.index == node.index || counts(sibling) ? 1 : 0;
                return sibling.index != node.index;
            });
            return number;
        }
        auto& known = numbered().among_siblings;
        if (const auto found = known.find(node.index); found != known.end()) return found->second;
        tree::walk<Axis::child>(parent, tree::TagTest{}, [&](Node sibling) {
            if (counts(sibling)) known[sibling.index] = ++number;
            return true;
        });
        return known[node.index];
    }

    template <class Test>
    NodeList list(const Test& test) const {
        NodeList found;
        tree::walk<Axis::descendant_or_self>(node_.root(), tree::TagTest{}, [&](Node node) {
            if (test(node)) found.push_back(node.index);
            return true;
        });
        return found;
    }

    // The nodes that count among the current node and those before it, back to the nearest `from` node before it.
    // libxslt and XSLT 3.0 count that node too, and let the current node be it.
    std::size_t in_document() const {
        const std::size_t own = counts(node_) ? 1 : 0;
        if (counts_from_node_ && restarts(node_)) return own;
        if (counting_.earlier != nullptr && node_.is_child()) return own + earlier_than(node_);
        const NodeIndex end = node_.index + (node_.binding != 0 ? 1 : 0);
        return own + (counting_.repeatable && end >= few_records ? look_up_before(end) : scan_before(end));
    }

    std::size_t scan_before(NodeIndex end) const {
        std::size_t count = 0;
        while (end-- > 0) {
            const Node node = node_.at(end);
            if (node.kind() == tree::NodeKind::attribute) continue;
            if (restarts(node)) return count + (counts_from_node_ && counts(node) ? 1 : 0);
            count += counts(node) ? 1 : 0;
        }
        return count;
    }

    std::size_t look_up_before(NodeIndex end) const {
        Numbered& known = numbered();
        const tree::Tag key = counting_.count != nullptr ? 0 : tree::tag_of(node_);
        if (!known.counted.contains(key)) known.counted.emplace(key, list([&](Node node) { return counts(node); }));
        NodeIndex begin = 0;
        if (counting_.from != nullptr) {
            if (!known.restarts) known.restarts = list([&](Node node) { return restarts(node); });
            const auto after = std::ranges::lower_bound(*known.restarts, end);
            if (after != known.restarts->begin()) begin = after[-1] + (counts_from_node_ ? 0 : 1);
        }
        const NodeList& counted = known.counted[key];
        return static_cast<std::size_t>(std::ranges::lower_bound(counted, end) -
                                        std::ranges::lower_bound(counted, begin));
    }

    const Counting& counting_;
    xpath::Environment& env_;
    Node node_;
    bool counts_from_node_;
};

xpath::NumberStyle Number::style(const Context& context) const {
    xpath::NumberStyle style{format.get(context).value_or("1"), lang.get(context).value_or(""),
                             letter_value.get(context).value_or("")};
    style.compat = context.env.departures.output;
    if (!style.compat && !style.letter_value.empty() && style.letter_value != "alphabetic" &&
        style.letter_value != "traditional") {
        site.fail("letter-value must be 'alphabetic' or 'traditional'" + std::string(compat_tolerates));
    }
    // §7.7.1: one of the two without the other is ignored.
    const auto separator = grouping_separator.get(context);
    const auto size = grouping_size.get(context);
    if (separator && size) {
        constexpr double largest_group = 1000;
        const double digits = context.env.to_number(*size);
        style.grouping_separator = *separator;
        style.grouping_size = digits >= 1 ? static_cast<unsigned>(std::min(digits, largest_group)) : 0;
    }
    try {
        xpath::check_format_size(style.format, "the format of xsl:number");
        xpath::check_format_size(style.grouping_separator, "the grouping separator");
    } catch (const Error& error) {
        site.rethrow(error);
    }
    return style;
}

void Number::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    tree::Buffer<double> numbers;
    if (value == nullptr) {
        Counter(counting, context.node, run).append_numbers(numbers);
        if (numbers.empty()) return run.output.text_node({});
    } else if (const double number = value->number(context); number >= 0.5 && std::isfinite(number)) {
        numbers.push_back(xpath::round_half_up(number));
    } else if (run.departures.output) {
        numbers.push_back(number < 0.5 ? 0 : number);
    } else {
        // Erratum E24.
        run.warn(site, "xsl:number needs a value of at least 0.5; the value is written as string() would write it");
        return run.output.text(run.to_string(number));
    }
    std::optional<xpath::NumberFormat> computed;
    const xpath::NumberFormat& formatter = fixed_format != nullptr ? *fixed_format : computed.emplace(style(context));
    xpath::TextBuilder text(run);
    formatter.format(numbers.span(), text.buffer());
    run.output.text(text.finish());
}

// count="a[@k = $v] | b" as count(preceding::a[@k = $v]) + count(ancestor::a[@k = $v]) + ..., which has indexes. Null
// unless each alternative is one step, and no node can match two.
const Expr* generate_count_of_earlier(Generator& generator, Node pattern, std::span<const Axis> axes) {
    using xpath::Op;
    using xpath::Term;
    namespace property = xpath::property;
    constexpr std::size_t most_alternatives = 8;
    const ExpressionContext* const context = generator.context_of(pattern);
    const auto is_condition = [](const Term* predicate) { return !xpath::is_positional(*predicate); };
    Term* total = nullptr;
    for (const Axis axis : axes) {
        Term* const whole = &analyze_attribute(pattern.text(), Syntax::pattern, *context, generator.arena);
        const std::span<Term* const> steps = xpath::alternatives_of(whole);
        if (steps.size() > most_alternatives ||
            whole->has(property::reads_current | property::has_effects | property::creates_nodes))
            return nullptr;
        for (Term* step : steps) {
            if (step->op != Op::step || step->axis != Axis::child || step->origin().op != Op::context ||
                step->test > (steps.size() == 1 ? xpath::NodeTest::any_in_namespace : xpath::NodeTest::name) ||
                std::ranges::count(steps, step->local, &Term::local) != 1 ||
                !std::ranges::all_of(step->predicates(), is_condition))
                return nullptr;
            step->axis = axis;
            xpath::infer(*step);
            Term* const count = &xpath::make_core_call("count", {step}, *step, generator.arena);
            total = total == nullptr ? count : &xpath::make_term(Op::add, {total, count}, *step, generator.arena);
        }
    }
    return generator.code(generator.finish(*total, context, xpath::Use::number, "earlier"));
}

const Instruction* generate_number(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<Number>(element);
    result->counting = generate_counting(generator, element);
    result->value = generator.expression(element, "value", xpath::Use::number);
    result->format = generator.setting(element, "format");
    result->lang = generator.setting(element, "lang");
    result->letter_value = generator.setting(element, "letter-value", "alphabetic traditional");
    // libxslt does not take these two for templates.
    const auto grouping = [&](std::string_view name) {
        return generator.program.departures.output ? Setting{attribute_value(element, name)}
                                                   : generator.setting(element, name);
    };
    result->grouping_separator = grouping("grouping-separator");
    result->grouping_size = grouping("grouping-size");
    const auto settings = {result->format, result->lang, result->letter_value, result->grouping_separator,
                           result->grouping_size};
    if (std::ranges::none_of(settings, [](const Setting& setting) { return setting.computed != nullptr; })) {
        xpath::Environment env(nullptr, generator.program.departures);
        result->fixed_format = generator.program.storage.own<xpath::NumberFormat>(result->style({{}, 1, 1, env}));
    }
    return result;
}

}  // namespace

void Counting::append_numbers(Node node, xpath::Environment& env, tree::Buffer<double>& numbers) const {
    Counter(*this, node, env).append_numbers(numbers);
}

Counting generate_counting(Generator& generator, Node element) {
    const Program& program = generator.program;
    Counting counting;
    if (program.departures.processing) counting.rules = Counting::Rules::libxslt;
    if (program.is_xslt_3) counting.rules = Counting::Rules::xslt_3;
    std::string_view level = attribute_value(element, "level").value_or("");
    if (program.is_xslt_3) level = tree::trim(level);
    if (level == "multiple") counting.level = Counting::Level::multiple;
    if (level == "any") counting.level = Counting::Level::any;
    counting.count = generator.pattern(element, "count");
    counting.from = generator.pattern(element, "from");
    const auto is_fixed = [](const xpath::Pattern* pattern) { return pattern == nullptr || !pattern->may_vary(); };
    counting.repeatable = program.optimize && is_fixed(counting.count) && is_fixed(counting.from);
    // In XSLT 3.0 a pattern forgives errors, and an expression does not.
    const bool is_any = counting.level == Counting::Level::any;
    if (program.optimize && !program.is_xslt_3 && !is_fixed(counting.count) && !(is_any && counting.from != nullptr)) {
        const Node pattern = tree::find_attribute(element, "count");
        counting.earlier = is_any ? generate_count_of_earlier(generator, pattern, {{Axis::preceding, Axis::ancestor}})
                                  : generate_count_of_earlier(generator, pattern, {{Axis::preceding_sibling}});
    }
    return counting;
}

extern constexpr ElementRule xsl_number{
    .local = "number",
    .attributes = number_attributes,
    .generate = generate_number,
};

}  // namespace lathe::engine
