#include "options.hpp"

#include <algorithm>
#include <numeric>

#include "exit_status.hpp"

namespace lathe::cli {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), std::size_t{0});
    for (const char character : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t i = 1; i < row.size(); ++i) {
            const std::size_t replaced = diagonal + (character == to[i - 1] ? 0 : 1);
            diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
        }
    }
    return row.back();
}

std::string advice_for_unknown(std::string_view name) {
    std::string advice = "see --help";
    std::size_t best = std::min<std::size_t>(3, name.size() / 2);
    for (const OptionGroup& group : option_groups()) {
        for (const OptionSpec& spec : group.options) {
            const std::size_t distance = edit_distance(name, spec.name);
            if (distance >= best) continue;
            best = distance;
            advice = "did you mean --" + std::string(spec.name) + "?";
        }
    }
    return advice;
}

const OptionSpec& find_option(std::string_view written) {
    const std::string_view name = written.substr(written.starts_with("--") ? 2 : 1);
    for (const OptionGroup& group : option_groups()) {
        for (const OptionSpec& spec : group.options) {
            if (!name.empty() && (name == spec.name || name == spec.alias)) return spec;
        }
    }
    throw Failure(ExitStatus::unknown_option,
                  "unknown option " + std::string(written) + "; " + advice_for_unknown(name));
}

// Records the option that `rest` begins with, and returns what follows its arguments.
std::span<const char* const> take_option(std::span<const char* const> rest, Options& options) {
    const std::string_view word = rest.front();
    rest = rest.subspan(1);
    const std::size_t equals = word.find('=');
    const OptionSpec& spec = find_option(word.substr(0, equals));
    const std::size_t count = split(spec.arguments, " ").size();
    const bool joined = equals != std::string_view::npos;
    if (joined ? count != 1 : rest.size() < count) {
        throw Failure(ExitStatus::bad_option_value,
                      "--" + std::string(spec.name) +
                          (count == 0 ? " takes no value" : " must be followed by " + std::string(spec.arguments)));
    }

    OptionUse use{spec.name, {}, {}};
    if (count > 0) use.first = joined ? word.substr(equals + 1) : rest[0];
    if (count > 1) use.second = rest[1];
    if (spec.flag != nullptr) options.*spec.flag = true;
    if (spec.record != nullptr) spec.record(options, use);
    return rest.subspan(joined ? 0 : count);
}

void refuse_contradictions(const Options& options) {
    const auto refuse_if = [](bool wrong, const char* message) {
        if (wrong) throw Failure(ExitStatus::bad_option_value, message);
    };
    const bool to_file = !options.output.empty();
    const bool to_folder = !options.output_directory.empty();
    refuse_if(options.html && options.sgml_docbook, "--html and --docbook name different formats; give one");
    refuse_if(options.sgml_docbook && !options.sandboxes.empty(),
              "--sandbox cannot confine osx, which --docbook runs; convert the files to XML first");
    refuse_if(to_file && to_folder, "--output and --output-dir both say where results go; give one");
    refuse_if(to_folder && options.xpath, "--xpath has one output; name it with --output");
    refuse_if(options.suffix && !to_folder, "--suffix needs --output-dir");
    refuse_if(!options.depfile.empty() && !to_file && !to_folder,
              "--depfile needs --output or --output-dir, to name the rule's target");
    refuse_if(!options.namespaces.empty() && !options.xpath, "--ns needs --xpath");
    refuse_if(std::ranges::count(options.namespaces, "", &Namespace::prefix) != 0 && !options.is_xpath_3(),
              "--ns needs PREFIX=URI; only with --xpath-version 3.1 may the prefix be empty");
    refuse_if(options.xpath_version && !options.xpath, "--xpath-version needs --xpath");
    refuse_if(options.is_xpath_3() && options.compat,
              "--compat keeps to xsltproc's XPath 1.0, and so contradicts --xpath-version 3.1");
    refuse_if(options.json && options.xpath && !options.is_xpath_3(), "--json with --xpath needs --xpath-version 3.1");
    refuse_if(options.json && (options.html || options.sgml_docbook),
              "--json and --html or --docbook name different formats; give one");
    refuse_if(options.strict && options.compat, "--strict refuses errors that --compat passes over; give one");
    refuse_if(options.check && options.xpath, "--check is for stylesheets; check an expression with --explain");

    const bool is_xslt_3 = options.xslt_version == XsltVersion::v3_0;
    refuse_if(is_xslt_3 && options.compat,
              "--compat keeps to xsltproc's XSLT 1.0, and so contradicts --xslt-version 3.0");
    refuse_if(options.xslt_version && options.xpath, "--xslt-version is for stylesheets; --xpath has --xpath-version");
    refuse_if(options.xpath && (options.names_entry_point() || !options.packages.empty() ||
                                !options.serialization.empty() || options.svrl),
              "--initial-template, -mode and -function, --package, --serialize and --svrl are for stylesheets, and "
              "not for --xpath");
    refuse_if(!options.initial_function.empty() && !(options.initial_template.empty() && options.initial_mode.empty()),
              "--initial-function and --initial-template or --initial-mode both say where to start; give one");
    refuse_if(!options.arguments.empty() && options.initial_function.empty(), "--argument needs --initial-function");
    refuse_if(options.stream && options.no_stream, "--stream contradicts --no-stream");
    refuse_if(
        options.stream &&
            (options.xpath || options.json || options.svrl || options.runs > 1 || !options.initial_function.empty()),
        "--stream cannot go with --xpath, --json, --svrl, --repeat or --initial-function, which need whole documents");
    refuse_if(options.svrl && (options.dump_tree || !options.serialization.empty()),
              "--svrl reads the result's nodes, so --debug and --serialize cannot apply");
}

bool is_called_xsltproc(std::string_view program) { return program.substr(program.rfind('/') + 1) == "xsltproc"; }

}  // namespace

std::string_view Options::output_method(const Stylesheet* stylesheet) const {
    for (const auto& [name, value] : serialization) {
        if (name == "method") return value;
    }
    return stylesheet != nullptr ? stylesheet->output_method() : "";
}

std::vector<std::string> split(std::string_view list, std::string_view separators) {
    std::vector<std::string> pieces;
    for (std::size_t begin = list.find_first_not_of(separators); begin != std::string_view::npos;) {
        const std::size_t end = list.find_first_of(separators, begin);
        pieces.emplace_back(list.substr(begin, end - begin));
        begin = list.find_first_not_of(separators, end);
    }
    return pieces;
}

Options parse_command_line(std::span<const char* const> arguments) {
    Options options;
    if (arguments.empty()) return options;
    options.compat = is_called_xsltproc(arguments.front());
    for (auto rest = arguments.subspan(1); !rest.empty();) {
        const std::string_view word = rest.front();
        if (word == "--") {
            options.operands.insert(options.operands.end(), rest.begin() + 1, rest.end());
            break;
        }
        if (word.size() > 1 && word.starts_with('-')) {
            rest = take_option(rest, options);
        } else {
            options.operands.emplace_back(word);
            rest = rest.subspan(1);
        }
    }
    refuse_contradictions(options);
    const bool lacks_file =
        options.xpath ? options.operands.empty() : options.runs_stylesheet() && options.operands.size() == 1;
    if (options.json && lacks_file) options.operands.emplace_back("-");
    return options;
}

}  // namespace lathe::cli
