// What every action shares: the command line turned into the library's options, and the record of files read.
#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>

#include "batch.hpp"
#include "console.hpp"
#include "depfile.hpp"
#include "options.hpp"

namespace lathe::cli {

// Its const members are safe to use from several threads.
class Context {
public:
    explicit Context(Options options);

    const Options& options() const { return options_; }
    // Resources that have read nothing yet.
    Resources fresh_resources() const;
    const Resources& resources() const { return resources_; }

    const Extensions& extensions() const { return extensions_; }
    Limits limits() const;
    XPathOptions xpath_options() const;
    // For an expression of XPath 3.1 that serves a transformation. It has no variables.
    XPathOptions xpath_3_options() const;

    // Their handlers write to `console`.
    WarningHandler warnings_to(Console& console) const;
    ParseOptions parse_options(Console& console) const;
    CompileOptions compile_options(Console& console) const;
    TransformOptions transform_options(Console& console) const;
    Batch batch_of(std::size_t files) const;

    // Does nothing without --depfile.
    void write_depfile(std::span<const std::string> targets) const;

    // Holds the stylesheet until the process ends, as freeing a large one takes a good part of a short run.
    const Stylesheet& keep(const Stylesheet& stylesheet) { return kept_.emplace(stylesheet); }

private:
    void note_read(const ResourceRead& read) const;
    bool is_strict() const { return options_.strict || options_.check; }
    XmlOptions xml_options(bool xinclude) const;

    Options options_;
    mutable Dependencies dependencies_;
    mutable ShownWarnings shown_warnings_;
    Resources resources_;
    Extensions extensions_;
    std::optional<Stylesheet> kept_;
};

// --timing, in xsltproc's words.
class Stopwatch {
public:
    Stopwatch(const Context& context, Console& console) : console_(context.options().timing ? &console : nullptr) {}
    // Reports the time since the last step.
    void step_done(std::string_view step, std::string_view subject = {});

private:
    Console* console_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace lathe::cli
