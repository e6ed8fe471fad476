// XPath 1.0 §4.2. Results are views of the arguments wherever they can be, and positions count characters.
#include <algorithm>
#include <array>

#include "tree/text/characters.hpp"
#include "xpath/eval/generate.hpp"
#include "xpath/functions/long_text.hpp"
#include "xpath/functions/tables.hpp"

namespace lathe::xpath {
namespace {

constexpr std::size_t npos = std::string_view::npos;

Value string(const Call& call) { return Value::of_string(call.string(0)); }

Value concat(const Call& call) {
    TextBuilder joined(call.env());
    for (const Expr* part : call.arguments) part->append(call.context);
    return Value::of_string(joined.finish());
}

Expr* specialize_concat(const Binding& binding) {
    return generate_concatenation(binding.term.operands, binding.arguments, binding.storage);
}

Value starts_with(const Call& call) {
    const std::string_view text = call.string(0);
    return Value::of_boolean(text.starts_with(call.string(1)));
}

Value contains(const Call& call) {
    const std::string_view text = call.string(0);
    return Value::of_boolean(tree::find_text(text, call.string(1)) != npos);
}

Value substring_before(const Call& call) {
    const std::string_view text = call.string(0);
    const std::size_t at = tree::find_text(text, call.string(1));
    return Value::of_string(text.substr(0, at == npos ? 0 : at));
}

// substring-before(concat($list, ' '), ' ') is the first word, for which the rest need not be copied.
class FirstField final : public StringExpr {
public:
    FirstField(const Expr* text, char separator) : text_(text), separator_(separator) {}
    std::string_view string(const Context& context) const override {
        const std::string_view text = text_->string(context);
        return text.substr(0, text.find(separator_));
    }

private:
    const Expr* text_;
    char separator_;
};

Expr* specialize_substring_before(const Binding& binding) {
    const Term& joined = binding.term[0];
    if (!joined.is_core_call("concat") || joined.operands.size() != 2 || joined[0].op != Op::variable) return nullptr;
    const std::optional<std::string_view> separator = binding.literal(1);
    const bool ends_with_it =
        joined[1].op == Op::constant && joined[1].value.has_text() && joined[1].value.text() == separator;
    if (!ends_with_it || separator->size() != 1) return nullptr;
    return binding.storage.make<FirstField>(generate(joined[0], binding.context, binding.storage), separator->front());
}

Value substring_after(const Call& call) {
    const std::string_view text = call.string(0);
    const std::string_view part = call.string(1);
    const std::size_t at = tree::find_text(text, part);
    return Value::of_string(text.substr(at == npos ? text.size() : at + part.size()));
}

Value substring(const Call& call) {
    std::string_view text = call.string(0);
    const double start = round_half_up(call.number(1));
    const double past_text = static_cast<double>(text.size()) + 1;
    const double end = call.size() == 3 ? start + round_half_up(call.number(2)) : past_text;
    const double begin = std::max(start, 1.0);
    if (!(begin < end && begin < past_text)) return Value::of_string({});
    text.remove_prefix(skip_characters(text, static_cast<std::size_t>(begin) - 1, call));
    if (end < past_text) text = text.substr(0, skip_characters(text, static_cast<std::size_t>(end - begin), call));
    return Value::of_string(text);
}

Value string_length(const Call& call) {
    return Value::of_number(static_cast<double>(count_characters(call.string(0), call)));
}

Value normalize_space(const Call& call) { return Value::of_string(collapse_space(call.string(0), call.env().scratch)); }

// Whether it is empty shows at the first character that is no space.
class NormalizedSpace final : public Expr {
public:
    explicit NormalizedSpace(const Expr* text) : text_(text) {}
    Value value(const Context& context) const override { return Value::of_string(string(context)); }
    std::string_view string(const Context& context) const override {
        context.env.poll();
        const std::string_view text = text_->string(context);
        if (text.size() >= counted_text && is_long_text_single_spaced(text, context)) return tree::trim(text);
        return collapse_space(text, context.env.scratch);
    }
    bool boolean(const Context& context) const override {
        return !std::ranges::all_of(text_->string(context), tree::is_space);
    }
    static Expr* make(const Binding& binding) { return binding.storage.make<NormalizedSpace>(binding.arguments[0]); }

private:
    const Expr* text_;
};

constexpr auto string_table = std::to_array<Function>({
    {"", "concat", "ss*", Type::string, concat, 0, specialize_concat},
    {"", "contains", "ss", Type::boolean, contains},
    {"", "string", "?s.", Type::string, string},
    {"", "starts-with", "ss", Type::boolean, starts_with},
    {"", "substring-before", "ss", Type::string, substring_before, 0, specialize_substring_before},
    {"", "substring-after", "ss", Type::string, substring_after},
    {"", "substring", "sn?n", Type::string, substring},
    {"", "string-length", "?s.", Type::number, string_length},
    {"", "normalize-space", "?s.", Type::string, normalize_space, 0, NormalizedSpace::make},
    {"", "translate", "sss", Type::string, translate, 0, specialize_translate},
});

}  // namespace

std::span<const Function> string_functions() { return string_table; }

}  // namespace lathe::xpath
