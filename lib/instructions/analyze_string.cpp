// xsl:analyze-string and regex-group() (XSLT 3.0 §17).
#include <array>

#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/runtime/sequence_content.hpp"
#include "tree/diagnose/w3c_error.hpp"
#include "xpath/functions/matching.hpp"
#include "xpath/items/exact.hpp"

namespace lathe::engine {

struct CapturedSubstrings {
    std::span<const std::string_view> groups;
    std::uint32_t function_depth;  // §5.3.4: the calls of function items do not see them.
};

namespace {

constexpr auto analyze_string_attributes = std::to_array<AttributeRule>({
    {"select", Syntax::expression, is_required},
    {"regex", Syntax::value_template, is_required},
    {"flags", Syntax::value_template},
});

void check_analyze_string(Checker& checker, const CheckedElement& checked) {
    constexpr std::array order{Element::matching_substring, Element::non_matching_substring, Element::fallback};
    std::span<const Element> allowed = order;
    bool has_action = false;
    for (const Child& child : checked.content) {
        if (!is_any(child.node, order)) continue;
        const auto place = std::ranges::find(allowed, rule_of(child.node)->element);
        has_action = has_action || !is(child.node, Element::fallback);
        if (place != allowed.end()) {
            allowed = {*place == Element::fallback ? place : place + 1, allowed.end()};
        } else {
            checker.problems.error(child.node,
                                   "xsl:analyze-string holds at most one xsl:matching-substring, then at most one "
                                   "xsl:non-matching-substring, and then any xsl:fallback");
        }
    }
    if (!has_action) {
        checker.problems.error("XTSE1130", checked.element,
                               "xsl:analyze-string needs an xsl:matching-substring or an xsl:non-matching-substring");
    }
}

xpath::Regex regex_of_instruction(std::string_view pattern, std::string_view flags, xpath::RegexCache* cache) try {
    return xpath::compile_regex(pattern, flags, cache);
} catch (const Error& error) {
    if (error.code() != ErrorCode::evaluation) throw;
    tree::raise_error(error.w3c_code() == "FORX0001" ? "XTDE1145" : "XTDE1140", error.message());
}

// A text in its matching and non-matching parts. All are found first, since their number is the context size.
struct Partition {
    Partition(std::string_view text, const xpath::Regex& regex, xpath::Environment& env)
        : groups_per_match(regex.group_count() + 1) {
        xpath::RegexSearch search(regex, text, xpath::regex_cache(env).workspace());
        std::size_t end = 0;
        const auto add_other = [&](std::size_t until) {
            if (until == end) return;
            is_match.push_back(false);
            texts.push_back(text.substr(end, until - end));
        };
        for (; search.next_match(); end = search.span(0)->end) {
            add_other(search.span(0)->begin);
            is_match.push_back(true);
            for (std::size_t group = 0; group < groups_per_match; ++group) texts.push_back(search.group(group));
        }
        add_other(text.size());
    }

    std::size_t groups_per_match;
    tree::Buffer<bool> is_match;
    tree::Buffer<std::string_view> texts;  // All the groups of a part that matches, and one text for any other.
};

struct AnalyzeString final : Instruction {
    void execute(const Context& context) const override;
    Partition partition(const Context& context) const;
    const Expr* input = nullptr;
    Setting pattern;
    Setting flags;
    const xpath::Regex* regex = nullptr;  // If it is known when compiling, and valid.
    const Instruction* on_match = nullptr;
    const Instruction* on_other = nullptr;
};

Partition AnalyzeString::partition(const Context& context) const {
    const std::string_view text = input->string(context);
    return site.placing([&] {
        if (regex != nullptr) return Partition(text, *regex, context.env);
        const std::string_view source = *pattern.get(context);
        const std::string_view letters = flags.get(context).value_or("");
        return Partition(text, regex_of_instruction(source, letters, &xpath::regex_cache(context.env)), context.env);
    });
}

void AnalyzeString::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    Sweeper sweeper(run);
    const Partition parts = partition(context);
    const std::uint32_t size = xpath::focus_size(parts.is_match.size());
    const Rule* const outer_rule = std::exchange(run.current_rule, nullptr);
    const CapturedSubstrings* const outer_captured = run.situation.captured;
    Sweeper turns(run);
    const std::string_view* next = parts.texts.data();
    for (std::uint32_t at = 0; at < size; ++at) {
        run.poll();
        const bool is_match = parts.is_match[at];
        const CapturedSubstrings captured{{next, is_match ? parts.groups_per_match : 0}, run.function_depth};
        const Value item = Value::of_string(*next);
        next += is_match ? parts.groups_per_match : 1;
        run.situation.captured = &captured;
        execute_if_any(is_match ? on_match : on_other, xpath::focus_on(item, at + 1, size, run));
        turns.sweep();
    }
    run.situation.captured = outer_captured;
    run.current_rule = outer_rule;
    sweeper.sweep();
}

const Expr* generate_analyzed_text(Generator& generator, Node element) {
    const Generator::Binding given = generator.items(element, {}, false);
    if (!generator.state.surroundings.backwards_compatible) {
        return generator
            .converted(given, {xpath::kinds::strings, xpath::occurs::optional}, element,
                       "the input of xsl:analyze-string", "XPTY0004")
            .value;
    }
    auto* const first = generator.make<SimpleContent>(element);
    first->items = given.value;
    return first;
}

const Instruction* generate_analyze_string(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<AnalyzeString>(element);
    result->input = generate_analyzed_text(generator, element);
    result->pattern = generator.setting(element, "regex");
    result->flags = generator.setting(element, "flags");
    if (result->pattern.fixed && result->flags.computed == nullptr) {
        try {
            result->regex = generator.program.storage.own<xpath::Regex>(
                regex_of_instruction(*result->pattern.fixed, result->flags.fixed.value_or(""), nullptr));
        } catch (const Error&) {
            result->regex = nullptr;  // It is an error only to evaluate the instruction.
        }
    }
    for (const Child& child : generator.content(element)) {
        if (!is_any(child.node, {{Element::matching_substring, Element::non_matching_substring}})) continue;
        const Generator::Inside inside(generator, child.node);
        (is(child.node, Element::matching_substring) ? result->on_match : result->on_other) =
            generator.for_each_of({only(xpath::Kind::string)}, child.node, generator.content(child.node));
    }
    return result;
}

Value captured_substring(const xpath::Call& call) {
    const auto number = static_cast<std::size_t>(xpath::exact::saturated(call.value(0)));
    const CapturedSubstrings* const captured = Transformer::of(call.context).situation.captured;
    const bool exists = captured != nullptr && captured->function_depth == call.env().function_depth &&
                        number < captured->groups.size();
    return Value::of_string(exists ? captured->groups[number] : "");
}

constexpr auto captured_substring_rows = std::to_array<xpath::LibraryRow>({
    {"regex-group", "xs:integer -> xs:string", captured_substring,
     xpath::property::reads_current | xpath::property::never_fails},
});

constexpr ElementRule substring_rule(std::string_view local, Element element) {
    return {.local = local,
            .element = element,
            .origin = Origin::xslt_3,
            .placement = Placement::special,
            .belongs = "must be in xsl:analyze-string",
            .content = Content::template_};
}

}  // namespace

extern constexpr ElementRule xsl_analyze_string{
    .local = "analyze-string",
    .origin = Origin::xslt_3,
    .parts = {Element::matching_substring, Element::non_matching_substring, Element::fallback},
    .attributes = analyze_string_attributes,
    .check = check_analyze_string,
    .generate = generate_analyze_string,
    .writes_in_place = true,
};

extern constexpr ElementRule xsl_matching_substring = substring_rule("matching-substring", Element::matching_substring);
extern constexpr ElementRule xsl_non_matching_substring =
    substring_rule("non-matching-substring", Element::non_matching_substring);

xpath::Chapter captured_substring_chapter() { return captured_substring_rows; }

}  // namespace lathe::engine
