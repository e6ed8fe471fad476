// Runs a stylesheet that is given as text, through the public API, and keeps all that a user would see of the run.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "lathe/lathe.hpp"

namespace lathe::testing {

struct Setup {
    std::string source = "<r/>";
    // What other references lead to. The stylesheet is main.xsl and the source is source.xml.
    std::map<std::string, std::string> files{};
    std::vector<Parameter> parameters{};
    bool optimize = true;
    bool compat = false;
    bool strict = true;
    std::optional<XsltVersion> xslt_version{};
    std::vector<std::string> packages{};  // Names among `files`.
};

struct Outcome {
    std::string output;  // Without an XML declaration or a final line feed.
    std::vector<std::string> messages;
    std::vector<Diagnostic> warnings;
    std::vector<Diagnostic> errors;
    bool compiled = false;

    // The warnings and then the errors, as the program prints them.
    std::string report() const;
};

// An xsl:stylesheet element around `declarations`, which start on line 2. It declares the prefixes exsl and p
// (urn:p), and keeps them out of the result.
std::string stylesheet(const std::string& declarations, const std::string& version = "1.0");
// The template rule for the root node.
std::string root_rule(const std::string& body);

Outcome transform(const std::string& stylesheet, const Setup& setup = {});

}  // namespace lathe::testing
