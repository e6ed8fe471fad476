// The list of the elements that a stylesheet can use. A new one is a rule in the file of its topic, and a line here.
#include "lib/compile/vocabulary.hpp"

namespace lathe::engine {

// TWO stands for an element that has a second rule in XSLT 3.0, whose name ends in _3.
// Of two names that a slip is equally near to, the earlier is suggested.
// clang-format off
#define LATHE_ELEMENTS(ROW, TWO) \
    TWO(xsl_apply_imports) \
    TWO(xsl_apply_templates) \
    TWO(xsl_attribute) \
    TWO(xsl_attribute_set) \
    TWO(xsl_call_template) \
    ROW(xsl_choose) \
    TWO(xsl_comment) \
    TWO(xsl_copy) \
    TWO(xsl_copy_of) \
    TWO(xsl_decimal_format) \
    TWO(xsl_element) \
    ROW(xsl_fallback) \
    TWO(xsl_for_each) \
    ROW(xsl_if) \
    ROW(xsl_import) \
    ROW(xsl_include) \
    TWO(xsl_key) \
    TWO(xsl_message) \
    TWO(xsl_namespace_alias) \
    TWO(xsl_number) \
    ROW(xsl_otherwise) \
    TWO(xsl_output) \
    TWO(xsl_param) \
    TWO(xsl_preserve_space) \
    TWO(xsl_processing_instruction) \
    TWO(xsl_sort) \
    TWO(xsl_strip_space) \
    TWO(xsl_stylesheet) \
    TWO(xsl_transform) \
    TWO(xsl_template) \
    TWO(xsl_text) \
    TWO(xsl_value_of) \
    TWO(xsl_variable) \
    ROW(xsl_when) \
    TWO(xsl_with_param) \
    TWO(xsl_character_map) \
    TWO(xsl_output_character) \
    TWO(xsl_result_document) \
    TWO(xsl_document) \
    ROW(exsl_document) \
    ROW(saxon_output) \
    ROW(xt_document) \
    ROW(redirect_write) \
    ROW(xalan_1_write) \
    ROW(xalan_2_write) \
    ROW(libxslt_debug) \
    ROW(func_function) \
    ROW(func_result) \
    ROW(xsl_package) \
    ROW(xsl_use_package) \
    ROW(xsl_accept) \
    ROW(xsl_expose) \
    ROW(xsl_override) \
    ROW(xsl_accumulator) \
    ROW(xsl_accumulator_rule) \
    ROW(xsl_analyze_string) \
    ROW(xsl_assert) \
    ROW(xsl_break) \
    ROW(xsl_catch) \
    ROW(xsl_context_item) \
    ROW(xsl_evaluate) \
    ROW(xsl_for_each_group) \
    ROW(xsl_fork) \
    ROW(xsl_function) \
    ROW(xsl_global_context_item) \
    ROW(xsl_import_schema) \
    ROW(xsl_iterate) \
    ROW(xsl_map) \
    ROW(xsl_map_entry) \
    ROW(xsl_matching_substring) \
    ROW(xsl_merge) \
    ROW(xsl_merge_action) \
    ROW(xsl_merge_key) \
    ROW(xsl_merge_source) \
    ROW(xsl_mode) \
    ROW(xsl_namespace) \
    ROW(xsl_next_iteration) \
    ROW(xsl_next_match) \
    ROW(xsl_non_matching_substring) \
    ROW(xsl_on_completion) \
    ROW(xsl_on_empty) \
    ROW(xsl_on_non_empty) \
    ROW(xsl_perform_sort) \
    ROW(xsl_sequence) \
    ROW(xsl_source_document) \
    ROW(xsl_try) \
    ROW(xsl_where_populated)
// clang-format on

#define LATHE_DECLARATION(rule) extern const ElementRule rule;
#define LATHE_DECLARATIONS(rule) extern const ElementRule rule, rule##_3;
#define LATHE_ADDRESS(rule) &(rule),
#define LATHE_SECOND_ADDRESS(rule) &rule##_3,

LATHE_ELEMENTS(LATHE_DECLARATION, LATHE_DECLARATIONS)

namespace {
constexpr std::array listed_rules{LATHE_ELEMENTS(LATHE_ADDRESS, LATHE_ADDRESS)};
constexpr std::array listed_rules_3{LATHE_ELEMENTS(LATHE_ADDRESS, LATHE_SECOND_ADDRESS)};
}  // namespace

constexpr std::span<const ElementRule* const> element_rules = listed_rules;
constexpr std::span<const ElementRule* const> element_rules_3 = listed_rules_3;

std::vector<std::string> extension_elements() {
    std::vector<std::string> names;
    for (const ElementRule* rule : element_rules) {
        if (rule->origin == Origin::extension)
            names.push_back("{" + std::string(rule->uri) + "}" + std::string(rule->local));
    }
    return names;
}

}  // namespace lathe::engine
