#include "svrl.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <chrono>

namespace lathe::cli {
namespace {

constexpr std::string_view svrl_namespace = "http://purl.oclc.org/dsdl/svrl";

NodeSet select_in(Node report, std::string_view path) {
    return evaluate_xpath(path, report, {.namespaces = {{"svrl", std::string(svrl_namespace)}}}).nodes();
}

std::string on_one_line(std::string_view text) {
    std::string line;
    for (const std::string& word : split(text, " \t\r\n")) line.append(line.empty() ? "" : " ").append(word);
    return line;
}

// Schematron leaves the words to each schema. The first attribute with a known one decides.
std::string_view severity_of(Node finding) {
    constexpr auto known = std::to_array<std::pair<std::string_view, std::string_view>>({{"fatal", "error"},
                                                                                         {"error", "error"},
                                                                                         {"warning", "warning"},
                                                                                         {"warn", "warning"},
                                                                                         {"information", "note"},
                                                                                         {"info", "note"}});
    for (const std::string_view name : {"severity", "flag", "role"}) {
        const std::string written = on_one_line(finding.attribute(name).string_value());
        for (const auto& [word, severity] : known) {
            if (std::ranges::equal(word, written, {}, {}, [](unsigned char c) { return std::tolower(c); }))
                return severity;
        }
    }
    return "error";
}

// Finds the node that a finding's location names.
class Locator {
public:
    Locator(Node report, const Stylesheet::Source& source, const Context& context)
        : source_(source.value_or(Sequence())), options_(context.xpath_3_options()) {
        for (const Node child : select_in(report, "svrl:ns-prefix-in-attribute-values")) {
            options_.namespaces.push_back(
                {child.attribute("prefix").string_value(), child.attribute("uri").string_value()});
        }
    }

    // Without a line if the path leads nowhere. The stylesheet wrote the paths, so together they have one time limit.
    Location operator()(const std::string& path) const {
        const auto& allowed = options_.limits.max_time;
        if (allowed && std::chrono::steady_clock::now() - start_ > *allowed) return {};
        try {
            const Sequence found = select_xpath(path, source_, options_);
            if (found.size() == 1 && found.kind() == Sequence::Kind::node) return found.node().location();
        } catch (const Error&) {
            return {};
        }
        return {};
    }

private:
    Sequence source_;
    XPathOptions options_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// Rules about any element fire even for an invoice of another syntax, which would then pass without a word.
bool is_foreign_to(Node report, const Stylesheet::Source& source) {
    if (!source || source->size() != 1 || source->kind() != Sequence::Kind::node) return false;
    return evaluate_xpath("namespace-uri(/*) and $declared and not($declared = namespace-uri(/*))", source->node(),
                          {.variables = {{"declared", select_in(report, "svrl:ns-prefix-in-attribute-values/@uri")}}})
        .boolean();
}

std::string line_for(Node finding, std::string_view severity, const std::string& file, const Locator& locate) {
    const std::string path = finding.attribute("location").string_value();
    const Location at = locate(path);
    std::string line = file;
    if (at.line != 0) line = at.file + ":" + std::to_string(at.line) + ":" + std::to_string(at.column);
    line.append(line.empty() ? "" : ": ").append(severity);
    if (const Node id = finding.attribute("id")) line += "[" + on_one_line(id.string_value()) + "]";
    const std::string text = on_one_line(finding.child("text", svrl_namespace).string_value());
    line += ": " + (text.empty() ? on_one_line(finding.attribute("test").string_value()) : text);
    if (at.line == 0 && !path.empty()) line += " (at " + on_one_line(path) + ")";
    return line + '\n';
}

}  // namespace

bool list_failed_rules(const Document& report, const Stylesheet::Source& source, const std::string& file,
                       const Context& context, Console& console) {
    const Node top = report.root().child("schematron-output", svrl_namespace);
    if (!top) {
        throw Error(ErrorCode::evaluation,
                    "the result is no svrl:schematron-output; --svrl needs a stylesheet that was made from a "
                    "Schematron schema",
                    {file});
    }
    const Locator locate(top, source, context);
    const NodeSet findings = select_in(top, ".//svrl:failed-assert | .//svrl:successful-report");
    bool is_valid = true;
    for (const Node finding : findings) {
        const std::string_view severity = severity_of(finding);
        is_valid = is_valid && severity != "error";
        console.write(line_for(finding, severity, file, locate));
    }
    if (is_foreign_to(top, source))
        console.write(file + ": warning: the validator does not know the namespace of the document element\n");
    // A terse report has no fired rules, but no patterns either.
    if (findings.empty() && top.child("active-pattern", svrl_namespace) && !top.child("fired-rule", svrl_namespace)) {
        console.write(file + ": error: no rule of the validator applies to this file\n");
        return false;
    }
    return is_valid;
}

}  // namespace lathe::cli
