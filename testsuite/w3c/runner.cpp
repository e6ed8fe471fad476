#include "testsuite/w3c/runner.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <iostream>
#include <set>
#include <sstream>

#include "testsuite/w3c/assertions.hpp"

namespace w3c {
namespace {

constexpr std::string_view usage = R"( FOLDER [SET]... [OPTION]...
  SET            only the test sets of this name, or whose folder starts so, as in insn/ or misc/initial-
  -k TEXT        only the cases whose set/name contains TEXT
  -x SET         not these test sets
  -v             say what each failure expected and got; W3C_WIDTH in the environment is the length of each
  -s             give the tally of each set
  --waive FILE   the cases in this file must fail
  --seconds N    the time that one case may take (60)
  --no-optimize  use the plain evaluator
  --stream       stream a source wherever that is proved, through the smallest window
  --no-fork      run in one process, for a debugger
)";

struct Options {
    std::filesystem::path folder;
    std::vector<std::string> sets;
    std::vector<std::string> other_sets;
    std::vector<std::string> filters;
    std::set<std::string> waived;
    unsigned seconds = 60;
    bool verbose = false;
    bool by_set = false;
    bool optimize = true;
    bool streams = false;
    bool forks = true;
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
        } else if (*at == "-s") {
            options.by_set = true;
        } else if (*at == "--no-optimize") {
            options.optimize = false;
        } else if (*at == "--stream") {
            options.streams = true;
        } else if (*at == "--no-fork") {
            options.forks = false;
        } else if (*at == "-k" && has_value) {
            options.filters.push_back(*++at);
        } else if (*at == "-x" && has_value) {
            options.other_sets.push_back(*++at);
        } else if (*at == "--seconds" && has_value) {
            options.seconds = static_cast<unsigned>(std::stoul(*++at));
        } else if (*at == "--waive" && has_value) {
            read_waivers(*++at, std::string(suite) + "/", options.waived);
        } else if (at->starts_with('-')) {
            return std::nullopt;
        } else if (options.folder.empty()) {
            options.folder = std::filesystem::absolute(*at).lexically_normal();
        } else {
            options.sets.push_back(*at);
        }
    }
    return options.folder.empty() ? std::nullopt : std::optional(options);
}

// The folder of an entry of the catalog, as the command line names it.
std::string folder_of(Element entry) {
    const std::string file = entry["file"];
    const std::size_t begin = file.starts_with("tests/") ? std::strlen("tests/") : 0;
    return file.substr(begin, file.rfind('/') + 1 - begin);
}

bool is_among(Element entry, const std::vector<std::string>& sets) {
    return std::ranges::any_of(sets, [&](const std::string& set) {
        return set == entry["name"] || (set.find('/') != std::string::npos && folder_of(entry).starts_with(set));
    });
}

// Why a case failed; empty if it passed.
using Verdict = std::string;
using JudgeByIndex = std::function<Verdict(std::size_t)>;

// Judges the cases from `verdicts.size()` on in a child process, which reports each in a line. If the child dies, the
// case that it was at has failed, and the rest are left for the next call.
void judge_in_child(std::size_t count, const JudgeByIndex& judge, unsigned seconds, std::vector<Verdict>& verdicts) {
    std::array<int, 2> ends{};
    std::cout.flush();
    const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
    if (child < 0) throw std::runtime_error("cannot start a process");
    if (child == 0) {
        close(ends[0]);
        for (std::size_t index = verdicts.size(); index < count; ++index) {
            alarm(seconds);
            dprintf(ends[1], "%s\n", judge(index).c_str());
        }
        // Not _exit(), so that coverage and leak checks get their turn.
        std::exit(0);
    }
    close(ends[1]);
    std::string report;
    std::array<char, 4096> block{};
    for (ssize_t size = 0; (size = read(ends[0], block.data(), block.size())) > 0;)
        report.append(block.data(), static_cast<std::size_t>(size));
    close(ends[0]);
    int status = 0;
    waitpid(child, &status, 0);
    std::istringstream lines(report);
    for (std::string line; std::getline(lines, line);) verdicts.push_back(line);
    if (status == 0 && verdicts.size() == count) return;
    if (verdicts.size() == count) verdicts.pop_back();
    if (!WIFSIGNALED(status)) {
        verdicts.push_back("its process ended with status " + std::to_string(WEXITSTATUS(status)));
    } else if (WTERMSIG(status) == SIGALRM) {
        verdicts.push_back("it timed out after " + std::to_string(seconds) + " s");
    } else {
        verdicts.push_back(std::string("it crashed: ") + strsignal(WTERMSIG(status)));
    }
}

struct Tally {
    std::size_t passed = 0;
    std::size_t failed = 0;
    std::size_t waived = 0;

    void print(std::string_view title) const {
        std::cout << title << ": " << passed << " passed, " << failed << " failed, " << waived << " waived\n";
    }
};

Tally run_set(Element set, Element catalog, const Options& options, const Judge& judge) {
    const auto name_of = [&](Element test) { return set["name"] + "/" + test["name"]; };
    std::vector<Element> tests = set.children("test-case");
    std::erase_if(tests, [&](Element test) {
        const auto selects = [&](const std::string& filter) { return name_of(test).find(filter) != std::string::npos; };
        return !options.filters.empty() && std::ranges::none_of(options.filters, selects);
    });
    const JudgeByIndex judge_one = [&](std::size_t index) {
        try {
            return judge({tests[index], environment_of(tests[index], catalog), options.optimize, options.streams})
                .value_or("");
        } catch (const std::exception& error) {
            return "it could not be run: " + one_line(error.what());
        }
    };
    std::vector<Verdict> verdicts;
    while (verdicts.size() < tests.size()) {
        options.forks ? judge_in_child(tests.size(), judge_one, options.seconds, verdicts)
                      : verdicts.push_back(judge_one(verdicts.size()));
    }
    Tally tally;
    for (std::size_t index = 0; index < tests.size(); ++index) {
        const std::string name = name_of(tests[index]);
        const Verdict& why = verdicts[index];
        const bool is_waived = options.waived.contains(name);
        if (why.empty() != is_waived) {
            ++(is_waived ? tally.waived : tally.passed);
            continue;
        }
        ++tally.failed;
        std::cout << "FAIL " << name
                  << (is_waived         ? ": it passes, but is waived"
                      : options.verbose ? ": " + why
                                        : "")
                  << '\n';
    }
    return tally;
}

}  // namespace

int run_suite(std::string_view suite, const std::vector<std::string>& arguments, const Judge& judge) try {
    const std::optional<Options> options = parse_arguments(suite, arguments);
    if (!options) {
        std::cerr << "usage: " << suite << usage;
        return 2;
    }
    const lathe::ParseOptions parsing{.resources = lathe::Resources({.access = lathe::AccessPolicy::local()})};
    const auto catalog = lathe::Document::parse_file((options->folder / "catalog.xml").string(), parsing);
    Tally total;
    for (const Element entry : Element(catalog.document_element()).children("test-set")) {
        if ((!options->sets.empty() && !is_among(entry, options->sets)) || is_among(entry, options->other_sets))
            continue;
        const auto set = lathe::Document::parse_file(entry.file().string(), parsing);
        const Tally tally =
            run_set(Element(set.document_element()), Element(catalog.document_element()), *options, judge);
        if (options->by_set && tally.passed + tally.failed != 0)
            tally.print("SET " + folder_of(entry) + " " + entry["name"]);
        total = {total.passed + tally.passed, total.failed + tally.failed, total.waived + tally.waived};
    }
    total.print(suite);
    return total.failed == 0 && total.passed != 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}

}  // namespace w3c
