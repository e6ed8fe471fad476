// A regular expression, a text and flags. Both syntaxes read each pattern.
#include "xpath/text/regex.hpp"

#include "testsuite/fuzz/target.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::fuzzing {
namespace {

void search(const std::string& pattern, const std::string& text, xpath::RegexOptions options) {
    const tree::Budget budget(limits, tree::Budget::Job::running);
    const xpath::Regex regex(pattern, options);
    xpath::RegexWorkspace workspace;
    xpath::RegexSearch matches(regex, text, workspace);
    std::string pieces;
    while (matches.next_match()) {
        pieces +=
            text.substr(pieces.size(), matches.span(0).value_or(xpath::RegexSearch::Span{}).begin - pieces.size());
        pieces += matches.group(0);
        for (std::size_t group = 1; group <= matches.group_count(); ++group) matches.group(group);
    }
    require_same(pieces, text.substr(0, pieces.size()), "the matches are not parts of the text, in order");
}

}  // namespace

void fuzz(const std::string& input) {
    const std::vector<std::string> parts = split(input, 3);
    // The engine is only ever given valid UTF-8.
    for (const std::string& part : parts) Document::parse_string("<a><![CDATA[" + part + "]]></a>");
    xpath::RegexOptions options = xpath::parse_xpath_regex_flags(parts[2]).value_or(xpath::RegexOptions{});
    for (const auto dialect : {xpath::RegexDialect::javascript, xpath::RegexDialect::xpath}) {
        options.dialect = dialect;
        try {
            tree::reporting_exhaustion([&] { search(parts[0], parts[1], options); }, [](const Error&) {});
        } catch (const Error& error) {
            // The writer must give PCRE2 nothing that it cannot read.
            if (error.message().find("PCRE2: missing") != std::string::npos) require_same(error.message(), "", "PCRE2");
        }
    }
}

}  // namespace lathe::fuzzing
