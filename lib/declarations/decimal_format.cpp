#include "lib/declarations/decimal_format.hpp"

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

extern constexpr ElementRule xsl_decimal_format_3 = xsl_decimal_format;

}  // namespace lathe::engine
