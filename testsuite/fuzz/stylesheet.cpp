// Compiling and running a stylesheet by the rules of XSLT 1.0, or of libxslt.
#include "testsuite/fuzz/stylesheets.hpp"

namespace lathe::fuzzing {

void fuzz(const std::string& input) {
    std::vector<std::string> parts = split(input, 2);
    const std::string version = input.size() % 5 == 0 ? "version='2.0'" : "version='1.0'";
    for (std::string& part : parts) part = whole_stylesheet(part, version);
    run_both_ways(parts, {.compat = input.size() % 3 == 0, .xslt_version = XsltVersion::v1_0}, !is_unrepeatable(input));
}

}  // namespace lathe::fuzzing
