#include "lib/declarations/decimal_format.hpp"

#include <unicode/uchar.h>

#include <algorithm>
#include <array>
#include <map>
#include <string>

#include "lib/compile/declarer.hpp"
#include "lib/compile/expression_context.hpp"
#include "lib/runtime/transformer.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

using xpath::DecimalSymbols;

constexpr auto decimal_format_attributes = std::to_array<AttributeRule>({
    {.name = "name", .syntax = Syntax::qname, .if_wrong = Compat::tolerates},
    {"decimal-separator", Syntax::character},
    {"grouping-separator", Syntax::character},
    {"infinity", Syntax::string},
    {"minus-sign", Syntax::character},
    {"NaN", Syntax::string},
    {"percent", Syntax::character},
    {"per-mille", Syntax::character},
    {"zero-digit", Syntax::character},
    {"digit", Syntax::character},
    {"pattern-separator", Syntax::character},
});

constexpr auto decimal_format_attributes_3 = [] {
    std::array<AttributeRule, decimal_format_attributes.size() + 1> rules{};
    std::ranges::copy(decimal_format_attributes, rules.begin());
    rules.front() = {"name", Syntax::declared_name};
    rules.back() = {"exponent-separator", Syntax::character};
    return rules;
}();

constexpr auto symbol_attributes = std::to_array<std::pair<std::string_view, char32_t DecimalSymbols::*>>({
    {"decimal-separator", &DecimalSymbols::decimal_separator},
    {"grouping-separator", &DecimalSymbols::grouping_separator},
    {"percent", &DecimalSymbols::percent},
    {"per-mille", &DecimalSymbols::per_mille},
    {"zero-digit", &DecimalSymbols::zero_digit},
    {"digit", &DecimalSymbols::digit},
    {"pattern-separator", &DecimalSymbols::pattern_separator},
    {"minus-sign", &DecimalSymbols::minus_sign},
});

// The declaration of each format that counts.
using FormatElements = std::map<NameId, Node>;

// A picture could not be read if two of its special characters were the same. The minus sign is not one of them.
void check_distinct(const DecimalSymbols& symbols, Node element, Problems& problems) {
    for (std::size_t one = 0; one + 1 < symbol_attributes.size(); ++one) {
        for (std::size_t other = 0; other < one; ++other) {
            if (symbols.*symbol_attributes[one].second != symbols.*symbol_attributes[other].second) continue;
            problems.tolerated(element, std::string(symbol_attributes[other].first) + " and " +
                                            std::string(symbol_attributes[one].first) +
                                            " must be different characters");
        }
    }
}

// XSLT 1.0 §12.3: declarations of one format must agree, whatever their precedence.
void settle_decimal_format(Declarer& declarer, const Declaration& declaration) {
    const Node element = declaration.element;
    auto* symbols = declarer.program.storage.own<DecimalSymbols>();
    for (const auto& [attribute, member] : symbol_attributes) {
        const std::string_view value = attribute_value(element, attribute).value_or("");
        const char* first = value.data();
        if (!value.empty()) symbols->*member = tree::decode_utf8(first);
    }
    symbols->infinity = attribute_value(element, "infinity").value_or(symbols->infinity);
    symbols->not_a_number = attribute_value(element, "NaN").value_or(symbols->not_a_number);
    check_distinct(*symbols, element, declarer.problems);
    const NameId name = intern_name(declarer.program, element, "name");
    if (name == tree::no_name && (tree::find_attribute(element, "name") || declarer.is_out_of_reach(declaration)))
        return;
    const DecimalSymbols*& known = declarer.program.decimal_formats[name];
    if (known == nullptr) {
        known = symbols;
        declarer.notes<FormatElements>()[name] = element;
    } else if (*known != *symbols) {
        declarer.problems.report(
            Compat::tolerates, element, "this decimal format is declared again with other values",
            {{"this is the other declaration", tree::locate(declarer.notes<FormatElements>()[name])}});
    }
}

void add_default_decimal_format(Declarer& declarer) {
    const DecimalSymbols*& symbols = declarer.program.decimal_formats[tree::no_name];
    if (symbols == nullptr) symbols = declarer.program.storage.own<DecimalSymbols>();
}

struct MergedFormat {
    Node element;  // The declaration that counts most.
    DecimalSymbols* symbols;
};
using MergedFormats = std::map<NameId, MergedFormat>;

// XSLT 3.0 §5.4: each attribute is taken from the declaration of highest precedence that has it.
void merge_decimal_format(Declarer& declarer, const Declaration& declaration) {
    Program& program = declarer.program;
    const Node element = declaration.element;
    const NameId name = intern_name(program, element, "name");
    if (name == tree::no_name && tree::find_attribute(element, "name")) return;
    MergedFormat& format = declarer.notes<MergedFormats>()[name];
    if (!format.element) format = {element, program.storage.own<DecimalSymbols>()};
    program.decimal_formats[name] = format.symbols;
    const std::string which = name == tree::no_name ? "the unnamed decimal format"
                                                    : "the decimal format " + name_with_uri((*program.names)[name]);
    for (const AttributeRule& rule : std::span(decimal_format_attributes_3).subspan(1)) {
        const Node attribute = tree::find_attribute(element, rule.name);
        if (attribute && declarer.wins(std::string(rule.name) + " of " + which,
                                       {declaration.precedence, attribute, std::string(attribute.text()), "XTSE1290"}))
            format.symbols->set(rule.name, attribute.text());
    }
}

void check_merged_format(const MergedFormat& format, Problems& problems) {
    const DecimalSymbols& symbols = *format.symbols;
    const auto zero = static_cast<UChar32>(symbols.zero_digit);
    if (u_charType(zero) != U_DECIMAL_DIGIT_NUMBER || u_charDigitValue(zero) != 0)
        return problems.error("XTSE1295", format.element, "zero-digit must be a digit whose value is zero");
    std::vector<std::pair<std::string_view, char32_t>> used{{"exponent-separator", symbols.exponent_separator}};
    for (char32_t value = 1; value < 10; ++value) used.emplace_back("a digit", symbols.zero_digit + value);
    for (const auto& [attribute, member] : std::span(symbol_attributes).first(symbol_attributes.size() - 1)) {
        const auto twin = std::ranges::find(used, symbols.*member, &decltype(used)::value_type::second);
        if (twin != used.end()) {
            problems.error(
                "XTSE1300", format.element,
                std::string(attribute) + " and " + std::string(twin->first) + " must be different characters");
        }
        used.emplace_back(attribute, symbols.*member);
    }
    if (symbols.exponent_separator - symbols.zero_digit < 10)
        problems.error("XTSE1300", format.element, "exponent-separator must not be a digit");
}

void finish_merged_formats(Declarer& declarer) {
    for (const auto& [name, format] : declarer.notes<MergedFormats>()) check_merged_format(format, declarer.problems);
    add_default_decimal_format(declarer);
}

const xpath::DecimalSymbols* find_symbols(const Program& program, NameId name) {
    return name == tree::no_name ? nullptr : program.decimal_formats.get(name);
}

std::string_view formatted(const xpath::DecimalPicture& picture, double number, xpath::Environment& env) {
    xpath::TextBuilder text(env);
    picture.format(number, text.buffer());
    return text.finish();
}

Value format_number(const xpath::Call& call) {
    const Program& program = Transformer::of(call.context).program;
    const double number = call.number(0);
    const std::string_view picture = call.string(1);
    const xpath::DecimalSymbols* symbols = program.decimal_formats.get(tree::no_name);
    if (call.size() == 3) {
        const std::string_view name = call.string(2);
        const auto [uri, local] = expand_argument(name, call.site);
        symbols = find_symbols(program, program.names->find_expanded(local, uri));
        if (symbols == nullptr) call.site.fail("there is no decimal format named '" + std::string(name) + "'");
    }
    return Value::of_string(formatted({picture, *symbols, program.departures.output}, number, call.env()));
}

class FormatWithPicture final : public xpath::StringExpr {
public:
    FormatWithPicture(const Expr* number, const xpath::DecimalPicture* picture) : number_(number), picture_(picture) {}
    std::string_view string(const Context& context) const override {
        return formatted(*picture_, number_->number(context), context.env);
    }

    static Expr* make(const xpath::Binding& binding) {
        const Program& program = program_of(binding.context);
        const xpath::DecimalSymbols* symbols = program.decimal_formats.get(tree::no_name);
        if (binding.arguments.size() == 3) {
            symbols =
                find_symbols(program, find_name(program, binding.context.host_node(), binding.literal(2).value_or("")));
        }
        const auto picture = binding.literal(1);
        if (!picture || symbols == nullptr) return nullptr;
        try {
            return binding.storage.make<FormatWithPicture>(
                binding.arguments[0],
                binding.storage.own<xpath::DecimalPicture>(*picture, *symbols, program.departures.output));
        } catch (const Error&) {
            return nullptr;  // It is an error only to evaluate the call.
        }
    }

private:
    const Expr* number_;
    const xpath::DecimalPicture* picture_;
};

}  // namespace

constexpr xpath::Function format_number_function{"",
                                                 "format-number",
                                                 "ns?s",
                                                 xpath::Type::string,
                                                 format_number,
                                                 xpath::property::reads_run | xpath::property::may_fail,
                                                 FormatWithPicture::make};

extern constexpr ElementRule xsl_decimal_format{
    .local = "decimal-format",
    .placement = Placement::top_level,
    .if_stray_content = Compat::accepts,
    .attributes = decimal_format_attributes,
    .settle = settle_decimal_format,
    .finish = add_default_decimal_format,
};

extern constexpr ElementRule xsl_decimal_format_3{
    .local = "decimal-format",
    .placement = Placement::top_level,
    .attributes = decimal_format_attributes_3,
    .settle = merge_decimal_format,
    .finish = finish_merged_formats,
};

}  // namespace lathe::engine
