#include "testsuite/w3c/catalog.hpp"

#include <algorithm>
#include <fstream>
#include <iostream>
#include <set>
#include <sstream>

namespace w3c {
namespace {

struct Options {
    std::filesystem::path folder;
    std::vector<std::string> filters;
    std::set<std::string> waived;
    std::vector<std::string> left_out;
    bool verbose = false;
    bool optimize = true;
};

// A line is `suite/case reason`.
void read_waivers(const std::string& path, const std::string& prefix, std::set<std::string>& waived) {
    std::istringstream lines(read_bytes(path));
    for (std::string line; std::getline(lines, line);) {
        if (line.starts_with(prefix)) waived.insert(line.substr(prefix.size(), line.find(' ') - prefix.size()));
    }
}

std::optional<Options> parse_arguments(std::string_view suite, const std::vector<std::string>& arguments) {
    Options options;
    for (auto at = arguments.begin(); at != arguments.end(); ++at) {
        const bool has_value = at + 1 != arguments.end();
        if (*at == "-v") {
            options.verbose = true;
        } else if (*at == "--no-optimize") {
            options.optimize = false;
        } else if (*at == "-k" && has_value) {
            options.filters.push_back(*++at);
        } else if (*at == "--without" && has_value) {
            options.left_out.push_back(*++at);
        } else if (*at == "--waive" && has_value) {
            read_waivers(*++at, std::string(suite) + "/", options.waived);
        } else if (options.folder.empty() && !at->starts_with('-')) {
            options.folder = std::filesystem::absolute(*at).lexically_normal();
        } else {
            return std::nullopt;
        }
    }
    return options.folder.empty() ? std::nullopt : std::optional(options);
}

Element environment_of(Element test, Element set, Element catalog) {
    const Element own = test.child("environment");
    if (!own || !own.attribute("ref")) return own;
    for (const Element holder : {set, catalog}) {
        for (const Element named : holder.children("environment")) {
            if (named["name"] == own["ref"]) return named;
        }
    }
    throw std::runtime_error("there is no environment named " + own["ref"]);
}

struct Tally {
    std::size_t passed = 0;
    std::size_t failed = 0;
    std::size_t skipped = 0;
};

void run_set(Element set, Element catalog, const Options& options, const Judge& judge, Tally& tally) {
    for (const Element test : set.children("test-case")) {
        const std::string name = set["name"] + "/" + test["name"];
        const auto selects = [&](const std::string& filter) { return name.find(filter) != std::string::npos; };
        if (!options.filters.empty() && std::ranges::none_of(options.filters, selects)) continue;
        if (std::ranges::any_of(options.left_out, selects)) {
            ++tally.skipped;
            continue;
        }
        std::optional<std::string> why;
        try {
            why = judge({test, environment_of(test, set, catalog), options.optimize});
        } catch (const std::exception& error) {
            why = std::string("it could not be run: ") + error.what();
        }
        const bool is_waived = options.waived.contains(name);
        if (why.has_value() == is_waived) {
            ++(is_waived ? tally.skipped : tally.passed);
            continue;
        }
        ++tally.failed;
        std::cout << "FAIL " << name << (why ? "" : ": it passes, but is waived")
                  << (why && options.verbose ? "\n" + *why : "") << std::endl;
    }
}

}  // namespace

std::optional<std::string> Element::attribute(std::string_view name) const {
    const lathe::Node found = node_.attribute(name);
    return found ? std::optional(found.string_value()) : std::nullopt;
}

std::vector<Element> Element::children(std::string_view name) const {
    std::vector<Element> found;
    for (const lathe::Node each : node_.children()) {
        if (each.kind() == lathe::NodeKind::element && (name.empty() || each.name().local == name))
            found.emplace_back(each);
    }
    return found;
}

Element Element::child(std::string_view name) const { return Element(node_.child(name, node_.name().uri)); }

std::string Element::content() const { return attribute("file") ? read_bytes(file()) : node_.string_value(); }

std::string read_bytes(const std::filesystem::path& path) { return lathe::Resources().read_file(path.string()); }

std::string file_url(const std::filesystem::path& path) { return "file://" + path.string(); }

int run_suite(std::string_view suite, const std::vector<std::string>& arguments, const Judge& judge) try {
    const std::optional<Options> options = parse_arguments(suite, arguments);
    if (!options) {
        std::cerr << "usage: " << suite
                  << " FOLDER [--waive FILE] [--without TEXT]... [-k TEXT]... [-v] [--no-optimize]\n"
                  << "  -k runs only the cases whose set/name contains TEXT, --without skips them, and -v says why "
                     "each one fails\n";
        return 2;
    }
    const lathe::ParseOptions parsing{.resources = lathe::Resources({.access = lathe::AccessPolicy::local()})};
    const auto catalog = lathe::Document::parse_file((options->folder / "catalog.xml").string(), parsing);
    Tally tally;
    for (const Element entry : Element(catalog.document_element()).children("test-set")) {
        const auto set = lathe::Document::parse_file(entry.file().string(), parsing);
        run_set(Element(set.document_element()), Element(catalog.document_element()), *options, judge, tally);
    }
    std::cout << suite << ": " << tally.passed << " passed, " << tally.failed << " failed, " << tally.skipped
              << " skipped\n";
    return tally.failed == 0 && tally.passed != 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}

}  // namespace w3c
