// Compiling and running a stylesheet by the rules of XSLT 3.0. A further part is offered as a package.
#include "testsuite/fuzz/stylesheets.hpp"

namespace lathe::fuzzing {

void fuzz(const std::string& input) {
    std::vector<std::string> parts = split(input, 2);
    const std::string attributes =
        std::string(input.size() % 7 == 0 ? "version='1.0'" : "version='3.0'") +
        " expand-text='yes' xmlns:f='urn:f' xmlns:xs='http://www.w3.org/2001/XMLSchema'"
        " xmlns:err='http://www.w3.org/2005/xqt-errors' xmlns:map='http://www.w3.org/2005/xpath-functions/map'"
        " xmlns:array='http://www.w3.org/2005/xpath-functions/array'";
    CompileOptions options{.xslt_version = XsltVersion::v3_0};
    if (parts[1].find("<xsl:package") != std::string::npos) options.packages = {"p"};
    for (std::string& part : parts) part = whole_stylesheet(part, attributes);
    // With the optimiser an error may not be reached, and so not caught.
    const auto has = [&](std::string_view word) { return input.find(word) != std::string::npos; };
    run_both_ways(parts, options,
                  !is_unrepeatable(input) && !has("current-date") && !has("current-time") && !has(":try"));
}

}  // namespace lathe::fuzzing
