#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <optional>

#include "about.hpp"
#include "actions.hpp"
#include "heap.hpp"

namespace lathe::cli {
namespace {

ExitStatus act(Context& context, Console& console) {
    const Options& options = context.options();
    if (options.help) {
        console.write(help_text());
        return ExitStatus::success;
    }
    // As with xsltproc, these come before any work on operands.
    if (options.version) console.write(version_text(options.compat));
    if (options.dump_extensions) console.write(extensions_text(context.extensions()));

    if (options.operands.empty() && !(options.xpath && (options.explain || options.is_xpath_3()))) {
        if (options.version || options.dump_extensions) return ExitStatus::success;
        throw Failure(ExitStatus::missing_operand,
                      options.xpath
                          ? "--xpath needs a file, or - for standard input; with --xpath-version 3.1 it needs none"
                          : "a stylesheet and a file are needed; see --help");
    }
    return options.runs_stylesheet() ? transform_files(context, console) : inspect_files(context);
}

// The next file or pipe would take the number of a closed standard stream, and get what is meant for that. A folder
// holds its place, and can be read and written no more than the closed stream could.
void reserve_standard_streams() {
    int number = 0;
    do {
        number = ::open("/", O_RDONLY);
    } while (number >= 0 && number <= STDERR_FILENO);
    if (number >= 0) ::close(number);
}

[[noreturn]] void run(std::span<const char* const> arguments) {
    prepare_heap();
    reserve_standard_streams();
    // A write past the limit on file sizes then fails, and is reported as any other.
    std::signal(SIGXFSZ, SIG_IGN);
    StandardOutput output;
    Console console(output, {});
    std::optional<Context> context;
    ExitStatus status = ExitStatus::missing_operand;
    const ExitStatus thrown = run_reporting(console, [&] {
        if (arguments.size() < 2) return console.write(help_text());
        status = act(context.emplace(parse_command_line(arguments)), console);
    });
    // Unlike a return, this does not free the stylesheet and the DTDs piece by piece.
    std::exit(static_cast<int>(thrown != ExitStatus::success ? thrown : status));
}

}  // namespace
}  // namespace lathe::cli

int main(int count, char** arguments) { lathe::cli::run({arguments, static_cast<std::size_t>(count)}); }
