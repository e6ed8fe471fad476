// The command line. One table of options drives both parsing and --help. Options only record what was asked, so
// their order never matters and none cancels another.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lathe/lathe.hpp"

namespace lathe::cli {

struct Options {
    std::vector<std::string> operands;

    bool help = false;
    bool version = false;
    bool dump_extensions = false;
    bool check = false;
    bool explain = false;
    std::optional<std::string> xpath;
    std::optional<XPathVersion> xpath_version;
    std::vector<Namespace> namespaces;

    std::vector<Parameter> parameters;
    std::vector<std::string> plugins;
    bool compat = false;
    bool strict = false;
    bool no_optimize = false;
    std::optional<std::uint64_t> random_seed;
    std::optional<unsigned> jobs;
    bool stream = false;
    bool no_stream = false;
    std::optional<std::uint64_t> stream_above;

    std::optional<XsltVersion> xslt_version;
    std::string initial_template;
    std::string initial_mode;
    std::string initial_function;
    std::vector<std::string> arguments;
    std::vector<std::string> packages;
    bool assertions = false;

    bool html = false;
    bool sgml_docbook = false;
    bool json = false;
    std::string encoding;
    bool no_dtd = false;
    bool no_default_attributes = false;
    bool xinclude = false;
    bool xinclude_stylesheet = false;
    std::vector<std::string> search_path;
    bool sgml_catalogs = false;

    std::string output;  // Empty for standard output.
    std::string output_directory;
    std::optional<std::string> suffix;
    std::string depfile;
    std::vector<std::pair<std::string, std::string>> serialization;
    bool svrl = false;
    bool no_output = false;
    bool dump_tree = false;

    bool no_write = false;
    bool no_mkdir = false;
    std::optional<std::string> write_subtree;
    std::vector<std::string> sandboxes;

    bool huge = false;
    std::optional<std::uint32_t> max_depth;
    std::optional<std::uint64_t> max_variables;
    std::optional<std::uint32_t> max_parser_depth;
    std::optional<std::chrono::milliseconds> max_time;
    std::optional<std::uint64_t> max_memory;
    std::optional<std::uint64_t> max_output;

    bool verbose = false;
    bool timing = false;
    bool profile = false;
    bool load_trace = false;
    unsigned runs = 1;

    bool is_xpath_3() const { return xpath_version == XPathVersion::v3_1; }
    bool names_entry_point() const {
        return !initial_template.empty() || !initial_mode.empty() || !initial_function.empty();
    }
    bool runs_stylesheet() const { return !xpath && !check && !explain; }
    // That of --serialize, or else of the stylesheet, if there is one. Empty if neither names any.
    std::string_view output_method(const Stylesheet* stylesheet) const;
};

// An option as it was met: its long name and its arguments.
struct OptionUse {
    std::string_view name;
    std::string_view first;
    std::string_view second;
};

struct OptionSpec {
    std::string_view name;       // Without dashes.
    std::string_view alias;      // Another name, or empty.
    std::string_view arguments;  // The arguments' names, separated by a space.
    std::string_view summary;
    bool Options::* flag = nullptr;                        // What the option switches on, or
    void (*record)(Options&, const OptionUse&) = nullptr;  // what notes its arguments. Neither: it is always in force.
};

struct OptionGroup {
    std::string_view title;
    std::span<const OptionSpec> options;
};

std::span<const OptionGroup> option_groups();

// The pieces of a list, without empty ones.
std::vector<std::string> split(std::string_view list, std::string_view separators);

// `arguments` begins with the program's name. Throws Failure.
Options parse_command_line(std::span<const char* const> arguments);

}  // namespace lathe::cli
