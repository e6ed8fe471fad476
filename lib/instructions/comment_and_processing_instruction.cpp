// xsl:comment and xsl:processing-instruction (XSLT 1.0 §7.3, §7.4), with the recovery that is prescribed for each
// error, and the same in XSLT 3.0 (§11.6, §11.8).
#include <string>

#include "lib/compile/generator.hpp"
#include "tree/placeholder.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto processing_instruction_attributes =
    std::to_array<AttributeRule>({{"name", Syntax::value_template, is_required}});

// Puts a space after each `first` that `second` follows, or that ends the text if `also_at_end`.
std::string_view break_up(std::string_view text, char first, char second, bool also_at_end, xpath::Environment& env) {
    xpath::TextBuilder mended(env);
    for (std::size_t at = 0; at < text.size(); ++at) {
        mended.buffer().push_back(text[at]);
        if (text[at] == first && (at + 1 == text.size() ? also_at_end : text[at + 1] == second)) mended.append(" ");
    }
    return mended.finish();
}

struct MakeComment final : Instruction {
    void execute(const Context& context) const override;
    const Expr* value = nullptr;  // Null for libxslt's comment without content.
};

void MakeComment::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    std::string_view text = value != nullptr ? value->string(context) : tree::placeholder;
    if (text.find("--") != std::string_view::npos || text.ends_with('-')) {
        run.recover(site, "a comment cannot hold '--' or end with '-'", "a space is put after the hyphen", false);
        text = break_up(text, '-', '-', true, run);
    }
    run.output.writer().comment(text);
}

const Instruction* generate_comment(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<MakeComment>(element);
    if (!generator.program.departures.output || !generator.content(element).empty())
        result->value = generator.text_content(element);
    return result;
}

struct MakeProcessingInstruction final : Instruction {
    void execute(const Context& context) const override;
    const Expr* target = nullptr;
    const Expr* value = nullptr;  // Null if it has no content.
};

void MakeProcessingInstruction::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const std::string_view name = target->string(context);
    // libxslt takes any name, but nobody can want one that ends the instruction.
    const bool is_wrong = run.departures.tolerate_errors
                              ? name.find('>') != std::string_view::npos
                              : !tree::is_ncname(name) || tree::equal_ignoring_ascii_case(name, "xml");
    if (is_wrong) {
        return run.warn(site,
                        "'" + std::string(name) + "' is not a valid name for a processing instruction; it is left out");
    }
    std::string_view data = value != nullptr ? value->string(context) : "";
    if (data.empty() && value != nullptr && run.departures.output) data = tree::placeholder;
    if (data.find("?>") != std::string_view::npos) {
        run.recover(site, "a processing instruction cannot hold '?>'", "a space is put between the two", false);
        data = break_up(data, '?', '>', false, run);
    }
    run.output.writer().processing_instruction(name, data);
}

const Instruction* generate_processing_instruction(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<MakeProcessingInstruction>(element);
    result->target = generator.value_template(element, "name");
    if (!generator.content(element).empty()) result->value = generator.text_content(element);
    return result;
}

constexpr auto comment_attributes_3 = std::to_array<AttributeRule>({{"select", Syntax::expression}});
constexpr auto processing_instruction_attributes_3 =
    std::to_array<AttributeRule>({{"name", Syntax::value_template, is_required}, {"select", Syntax::expression}});

struct MendedMarkup final : Instruction {
    void execute(const Context& context) const override;
    const Expr* target = nullptr;  // Null for a comment.
    const Expr* value = nullptr;
};

void MendedMarkup::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (target == nullptr) return run.output.writer().comment(break_up(value->string(context), '-', '-', true, run));
    const std::string_view name = tree::trim(target->string(context));
    if (!tree::is_ncname(name) || tree::equal_ignoring_ascii_case(name, "xml"))
        site.raise("XTDE0890", "'" + std::string(name) + "' is not a valid name for a processing instruction");
    const std::string_view data = value->string(context);
    const std::string_view rest(std::ranges::find_if_not(data, tree::is_space), data.end());
    run.output.writer().processing_instruction(name, break_up(rest, '?', '>', false, run));
}

const Instruction* generate_mended_markup(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<MendedMarkup>(element);
    result->target = generator.value_template(element, "name");
    result->value = generator.simple_content(element, " ");
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_comment{
    .local = "comment",
    .content = Content::template_,
    .generate = generate_comment,
};

extern constexpr ElementRule xsl_processing_instruction{
    .local = "processing-instruction",
    .content = Content::template_,
    .attributes = processing_instruction_attributes,
    .generate = generate_processing_instruction,
};

extern constexpr ElementRule xsl_comment_3 = [] {
    ElementRule rule = xsl_comment;
    rule.select_excludes_content = "XTSE0940";
    rule.attributes = comment_attributes_3;
    rule.generate = generate_mended_markup;
    rule.makes = ElementRule::Makes::one_node;
    return rule;
}();

extern constexpr ElementRule xsl_processing_instruction_3 = [] {
    ElementRule rule = xsl_processing_instruction;
    rule.select_excludes_content = "XTSE0880";
    rule.attributes = processing_instruction_attributes_3;
    rule.generate = generate_mended_markup;
    rule.makes = ElementRule::Makes::one_node;
    return rule;
}();

}  // namespace lathe::engine
