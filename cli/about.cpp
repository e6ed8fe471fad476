#include "about.hpp"

#include <algorithm>

#include "options.hpp"

namespace lathe::cli {
namespace {

std::string help_line(const OptionSpec& spec) {
    constexpr std::size_t summary_column = 27;
    std::string line = "  ";
    if (spec.alias.size() == 1) line.append("-").append(spec.alias).append(", ");
    line.append("--").append(spec.name);
    if (spec.alias.size() > 1) line.append(", --").append(spec.alias);
    if (!spec.arguments.empty()) line.append(" ").append(spec.arguments);
    line.resize(std::max(summary_column, line.size() + 2), ' ');
    return line.append(spec.summary).append("\n");
}

}  // namespace

std::string help_text() {
    std::string text =
        "Usage: lathe [options] stylesheet file...\n"
        "       lathe [options] stylesheet        of XSLT 3.0, with an initial template or function\n"
        "       lathe [options] file              with an xml-stylesheet instruction\n"
        "       lathe [options] --check stylesheet...\n"
        "       lathe [options] --xpath EXPR file...\n"
        "       lathe [options] --xpath-version 3.1 --xpath EXPR [file...]\n"
        "Applies an XSLT 1.0, 2.0 or 3.0 stylesheet to files. A file named - is standard input.\n";
    for (const OptionGroup& group : option_groups()) {
        text.append("\n").append(group.title).append(":\n");
        for (const OptionSpec& spec : group.options) text += help_line(spec);
    }
    return text;
}

std::string version_text(bool compat) {
    const std::string own = "lathe " + std::string(version()) + "\n";
    return compat ? "Using libxml 20914, libxslt 10135 and libexslt 820 as imitated by " + own : own;
}

std::string extensions_text(const Extensions& extensions) {
    std::string text = "Registered XSLT Extensions\n--------------------------\nRegistered Extension Functions:\n";
    for (const std::string& name : extensions.functions()) text.append(name).append("\n");
    text += "\nRegistered Extension Elements:\n";
    for (const std::string& name : extensions.elements()) text.append(name).append("\n");
    return text;
}

}  // namespace lathe::cli
