// The list of the elements that a stylesheet can use. A new one is a rule in the file of its topic, and a line here.
#include "lib/compile/vocabulary.hpp"

namespace lathe::engine {

// Of two names that a slip is equally near to, the earlier is suggested.
// clang-format off
#define LATHE_ELEMENTS(ROW) \
    ROW(xsl_apply_imports) \
    ROW(xsl_apply_templates) \
    ROW(xsl_attribute) \
    ROW(xsl_attribute_set) \
    ROW(xsl_call_template) \
    ROW(xsl_choose) \
    ROW(xsl_comment) \
    ROW(xsl_copy) \
    ROW(xsl_copy_of) \
    ROW(xsl_decimal_format) \
    ROW(xsl_element) \
    ROW(xsl_fallback) \
    ROW(xsl_for_each) \
    ROW(xsl_if) \
    ROW(xsl_import) \
    ROW(xsl_include) \
    ROW(xsl_key) \
    ROW(xsl_message) \
    ROW(xsl_namespace_alias) \
    ROW(xsl_number) \
    ROW(xsl_otherwise) \
    ROW(xsl_output) \
    ROW(xsl_param) \
    ROW(xsl_preserve_space) \
    ROW(xsl_processing_instruction) \
    ROW(xsl_sort) \
    ROW(xsl_strip_space) \
    ROW(xsl_stylesheet) \
    ROW(xsl_transform) \
    ROW(xsl_template) \
    ROW(xsl_text) \
    ROW(xsl_value_of) \
    ROW(xsl_variable) \
    ROW(xsl_when) \
    ROW(xsl_with_param) \
    ROW(xsl_character_map) \
    ROW(xsl_output_character) \
    ROW(xsl_result_document) \
    ROW(xsl_document) \
    ROW(exsl_document) \
    ROW(saxon_output) \
    ROW(xt_document) \
    ROW(redirect_write) \
    ROW(xalan_1_write) \
    ROW(xalan_2_write) \
    ROW(libxslt_debug) \
    ROW(func_function) \
    ROW(func_result)
// clang-format on

#define LATHE_DECLARATION(rule) extern const ElementRule rule;
#define LATHE_ADDRESS(rule) &(rule),

LATHE_ELEMENTS(LATHE_DECLARATION)

namespace {
constexpr std::array listed_rules{LATHE_ELEMENTS(LATHE_ADDRESS)};
}

constexpr std::span<const ElementRule* const> element_rules = listed_rules;

std::vector<std::string> extension_elements() {
    std::vector<std::string> names;
    for (const ElementRule* rule : element_rules) {
        if (rule->origin == Origin::extension)
            names.push_back("{" + std::string(rule->uri) + "}" + std::string(rule->local));
    }
    return names;
}

}  // namespace lathe::engine
