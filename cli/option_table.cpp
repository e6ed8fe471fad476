#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <limits>
#include <sstream>

#include "exit_status.hpp"
#include "options.hpp"

namespace lathe::cli {
namespace {

[[noreturn]] void refuse(const OptionUse& use, const std::string& wanted) {
    throw Failure(ExitStatus::bad_option_value,
                  "--" + std::string(use.name) + " needs " + wanted + ", not '" + std::string(use.first) + "'");
}

template <class Number>
Number number(const OptionUse& use, Number least, Number most = std::numeric_limits<Number>::max()) {
    Number value = 0;
    const char* last = use.first.data() + use.first.size();
    const auto [end, failure] = std::from_chars(use.first.data(), last, value);
    if (failure != std::errc() || end != last || value < least || value > most) {
        refuse(use, "a whole number from " + std::to_string(least) + " to " + std::to_string(most));
    }
    return value;
}

struct Unit {
    std::string_view name;
    double worth;
};

// A positive number with an optional unit, in either case.
std::uint64_t quantity(const OptionUse& use, std::span<const Unit> units, const std::string& wanted) {
    constexpr double most = 1e18;
    double count = 0;
    const std::string_view text = use.first;
    const std::size_t end = std::min(text.find_first_not_of("0123456789."), text.size());
    std::istringstream digits{std::string(text.substr(0, end))};
    const bool is_number = digits >> count && digits.eof();
    const auto unit = std::ranges::find_if(units, [written = text.substr(end)](const Unit& known) {
        return std::ranges::equal(known.name, written, {}, {}, [](unsigned char c) { return std::tolower(c); });
    });
    if (!is_number || unit == units.end() || !(count > 0 && count * unit->worth < most)) refuse(use, wanted);
    return static_cast<std::uint64_t>(std::max(1.0, std::round(count * unit->worth)));
}

std::chrono::milliseconds duration(const OptionUse& use) {
    constexpr auto units = std::to_array<Unit>({{"", 1e3}, {"ms", 1}, {"s", 1e3}, {"m", 60e3}, {"h", 3600e3}});
    return std::chrono::milliseconds(quantity(use, units, "a time such as 30, 1.5s, 200ms or 5m"));
}

std::uint64_t size(const OptionUse& use) {
    constexpr auto units = std::to_array<Unit>({{"", 1},
                                                {"b", 1},
                                                {"k", 0x1p10},
                                                {"kb", 0x1p10},
                                                {"kib", 0x1p10},
                                                {"m", 0x1p20},
                                                {"mb", 0x1p20},
                                                {"mib", 0x1p20},
                                                {"g", 0x1p30},
                                                {"gb", 0x1p30},
                                                {"gib", 0x1p30}});
    return quantity(use, units, "a size such as 4096, 64K, 500M or 2G");
}

// An unset shell variable must not turn into the working directory or into no restriction at all.
std::string path(const OptionUse& use) {
    if (use.first.empty()) refuse(use, "a path");
    return std::string(use.first);
}

void set_parameter(Options& options, Parameter parameter) {
    std::erase_if(options.parameters, [&](const Parameter& earlier) { return earlier.name == parameter.name; });
    options.parameters.push_back(std::move(parameter));
}

void add_expression_parameter(Options& options, const OptionUse& use) {
    set_parameter(options, {std::string(use.first), Expression(std::string(use.second))});
}

void add_string_parameter(Options& options, const OptionUse& use) {
    set_parameter(options, {std::string(use.first), use.second});
}

void add_namespace(Options& options, const OptionUse& use) {
    const std::size_t equals = use.first.find('=');
    if (equals == std::string_view::npos || equals + 1 == use.first.size()) refuse(use, "PREFIX=URI");
    const std::string prefix(use.first.substr(0, equals));
    std::erase_if(options.namespaces, [&](const Namespace& earlier) { return earlier.prefix == prefix; });
    options.namespaces.push_back({prefix, std::string(use.first.substr(equals + 1))});
}

void set_xpath_version(Options& options, const OptionUse& use) {
    if (use.first != "1.0" && use.first != "3.1") refuse(use, "1.0 or 3.1");
    options.xpath_version = use.first == "1.0" ? XPathVersion::v1_0 : XPathVersion::v3_1;
}

void set_xslt_version(Options& options, const OptionUse& use) {
    if (use.first != "1.0" && use.first != "3.0") refuse(use, "1.0, or 3.0 (which also runs XSLT 2.0)");
    options.xslt_version = use.first == "1.0" ? XsltVersion::v1_0 : XsltVersion::v3_0;
}

std::string entry_name(const OptionUse& use) {
    if (use.first.empty()) refuse(use, "a name");
    return std::string(use.first);
}

void add_serialization_parameter(Options& options, const OptionUse& use) {
    // The URI of a name may have an equals sign of its own.
    const bool has_uri = use.first.starts_with('{') || use.first.starts_with("Q{");
    const std::size_t equals = use.first.find('=', has_uri ? use.first.find('}') : 0);
    if (equals == std::string_view::npos || equals == 0) refuse(use, "NAME=VALUE, such as indent=yes");
    std::string name(use.first.starts_with('{') ? "Q" : "");
    name += use.first.substr(0, equals);
    std::erase_if(options.serialization, [&](const auto& earlier) { return earlier.first == name; });
    options.serialization.emplace_back(std::move(name), use.first.substr(equals + 1));
}

void add_search_path(Options& options, const OptionUse& use) {
    for (std::string& folder : split(use.first, ": ")) options.search_path.push_back(std::move(folder));
}

void set_write_subtree(Options& options, const OptionUse& use) {
    if (options.write_subtree && options.write_subtree != use.first) {
        throw Failure(ExitStatus::bad_option_value, "--writesubtree takes one folder, but was given two");
    }
    options.write_subtree = path(use);
}

using O = Options&;
using U = const OptionUse&;

constexpr std::array<OptionSpec, 8> actions{{
    {"help", "h", "", "print this summary", &Options::help},
    {"version", "V", "", "print the version", &Options::version},
    {"check", "", "", "compile stylesheets and parse documents, but run nothing", &Options::check},
    {"xpath", "", "EXPR", "print the value of EXPR for each file", nullptr, [](O o, U u) { o.xpath = u.first; }},
    {"xpath-version", "", "VERSION", "read EXPR as XPath 1.0, the default, or 3.1", nullptr, set_xpath_version},
    {"ns", "", "PREFIX=URI", "declare a prefix for --xpath", nullptr, add_namespace},
    {"explain", "", "", "print the optimised tree of the stylesheet or of EXPR", &Options::explain},
    {"dumpextensions", "", "", "list the extension functions and elements", &Options::dump_extensions},
}};

constexpr std::array<OptionSpec, 11> running{{
    {"param", "", "NAME EXPR", "set a parameter to the value of an XPath expression", nullptr,
     add_expression_parameter},
    {"stringparam", "", "NAME TEXT", "set a parameter to a string", nullptr, add_string_parameter},
    {"compat", "", "", "keep libxslt's departures from the standards", &Options::compat},
    {"strict", "", "", "refuse a stylesheet with any error, even one that no run reaches", &Options::strict},
    {"plugin", "", "FILE", "load extensions from a shared library", nullptr,
     [](O o, U u) { o.plugins.push_back(path(u)); }},
    {"jobs", "j", "N", "work on N files at once; 0 means one for each core", nullptr,
     [](O o, U u) { o.jobs = number(u, 0U, 1024U); }},
    {"seed-rand", "", "N", "make random numbers the same on every run", nullptr,
     [](O o, U u) { o.random_seed = number<std::uint64_t>(u, 0); }},
    {"no-optimize", "", "", "run expressions and templates as they are written", &Options::no_optimize},
    {"stream", "", "", "read a file a record at a time, or say why that cannot be done", &Options::stream},
    {"no-stream", "", "", "read a file whole, however large it is", &Options::no_stream},
    {"stream-above", "", "SIZE", "stream files larger than this where that is possible", nullptr,
     [](O o, U u) { o.stream_above = size(u); }},
}};

constexpr std::array<OptionSpec, 7> xslt_3{{
    {"xslt-version", "", "VERSION", "run by the rules of XSLT 1.0 or 3.0, whatever the stylesheet says", nullptr,
     set_xslt_version},
    {"initial-template", "", "NAME", "start by calling this template; no file is needed", nullptr,
     [](O o, U u) { o.initial_template = entry_name(u); }},
    {"initial-mode", "", "NAME", "start by applying templates in this mode", nullptr,
     [](O o, U u) { o.initial_mode = entry_name(u); }},
    {"initial-function", "", "NAME", "start by calling this function; no file is needed", nullptr,
     [](O o, U u) { o.initial_function = entry_name(u); }},
    {"argument", "", "EXPR", "give the initial function its next argument", nullptr,
     [](O o, U u) { o.arguments.emplace_back(u.first); }},
    {"package", "", "FILE", "offer a library package to xsl:use-package", nullptr,
     [](O o, U u) { o.packages.push_back(path(u)); }},
    {"assertions", "", "", "check xsl:assert", &Options::assertions},
}};

constexpr std::array<OptionSpec, 13> input{{
    {"html", "", "", "read the files as HTML", &Options::html},
    {"docbook", "", "", "read the files as SGML DocBook, by way of osx", &Options::sgml_docbook},
    {"json", "", "", "read the files as JSON, for XSLT 3.0 or XPath 3.1", &Options::json},
    {"encoding", "", "NAME", "read the files in this encoding, whatever they say", nullptr,
     [](O o, U u) { o.encoding = u.first; }},
    {"novalid", "", "", "do not load external DTDs", &Options::no_dtd},
    {"nodtdattr", "", "", "do not supply default attributes from DTDs", &Options::no_default_attributes},
    {"xinclude", "", "", "carry out XIncludes in documents", &Options::xinclude},
    {"xincludestyle", "", "", "carry out XIncludes in stylesheets", &Options::xinclude_stylesheet},
    {"path", "", "FOLDERS", "look for missing files in these folders too", nullptr, add_search_path},
    {"catalogs", "", "", "also use the catalogs in $SGML_CATALOG_FILES", &Options::sgml_catalogs},
    {"nonet", "", "", "never use the network (always so)"},
    {"warnnet", "", "", "report each URL that has no local copy (always so)"},
    {"nodict", "", "", "accepted for xsltproc's sake; changes nothing"},
}};

constexpr std::array<OptionSpec, 8> output{{
    {"output", "o", "FILE", "write the result to FILE; further outputs go beside it", nullptr,
     [](O o, U u) { o.output = u.first == "-" ? "" : path(u); }},
    {"output-dir", "", "FOLDER", "write one result for each file into FOLDER", nullptr,
     [](O o, U u) { o.output_directory = path(u); }},
    {"suffix", "", "SUFFIX", "end the names in --output-dir with SUFFIX, such as .html", nullptr,
     [](O o, U u) { o.suffix = u.first; }},
    {"serialize", "", "NAME=VALUE", "override an attribute of xsl:output, such as indent=yes", nullptr,
     add_serialization_parameter},
    {"svrl", "", "", "list the failed rules in a Schematron validator's result", &Options::svrl},
    {"depfile", "", "FILE", "list every file read in FILE, for Make or Ninja", nullptr,
     [](O o, U u) { o.depfile = path(u); }},
    {"noout", "", "", "discard the main result", &Options::no_output},
    {"debug", "", "", "write the result as an outline of its nodes", &Options::dump_tree},
}};

constexpr std::array<OptionSpec, 11> restrictions{{
    {"sandbox", "", "FOLDER", "let stylesheets and documents reach only into FOLDER", nullptr,
     [](O o, U u) { o.sandboxes.push_back(path(u)); }},
    {"nowrite", "", "", "write no file", &Options::no_write},
    {"nomkdir", "", "", "make no folder", &Options::no_mkdir},
    {"writesubtree", "", "FOLDER", "write files only inside FOLDER", nullptr, set_write_subtree},
    {"max-time", "", "SECONDS", "stop compiling, parsing or transforming after this time", nullptr,
     [](O o, U u) { o.max_time = duration(u); }},
    {"max-memory", "", "SIZE", "let the work on one file hold this much, such as 500M", nullptr,
     [](O o, U u) { o.max_memory = size(u); }},
    {"max-output", "", "SIZE", "let one file's results and messages come to this much", nullptr,
     [](O o, U u) { o.max_output = size(u); }},
    {"maxdepth", "", "N", "let templates call each other N deep", nullptr,
     [](O o, U u) { o.max_depth = number<std::uint32_t>(u, 1); }},
    {"maxvars", "", "N", "let N variables be live at once", nullptr,
     [](O o, U u) { o.max_variables = number<std::uint64_t>(u, 1); }},
    {"maxparserdepth", "", "N", "let elements nest N deep", nullptr,
     [](O o, U u) { o.max_parser_depth = number<std::uint32_t>(u, 1); }},
    {"huge", "", "", "lift the limits on nesting, entity expansion and memory", &Options::huge},
}};

constexpr std::array<OptionSpec, 5> watching{{
    {"verbose", "v", "", "report each file read, template and instruction", &Options::verbose},
    {"load-trace", "", "", "report each file read", &Options::load_trace},
    {"timing", "", "", "report the time of each step", &Options::timing},
    {"repeat", "", "", "parse and transform 20 times; given twice, 100 times", nullptr,
     [](O o, U /*use*/) { o.runs = o.runs == 1 ? 20 : 100; }},
    {"profile", "norman", "", "report the calls and time of each template", &Options::profile},
}};

constexpr std::array<OptionGroup, 7> groups{{
    {"What to do", actions},
    {"Running", running},
    {"XSLT 2.0 and 3.0", xslt_3},
    {"Input", input},
    {"Output", output},
    {"Restrictions and limits", restrictions},
    {"Watching a run", watching},
}};

}  // namespace

std::span<const OptionGroup> option_groups() { return groups; }

}  // namespace lathe::cli
