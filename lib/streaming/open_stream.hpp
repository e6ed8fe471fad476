// Decides whether a source is streamed, and opens it either way.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "lathe/stylesheet.hpp"
#include "lib/runtime/stream.hpp"
#include "tree/load/loader.hpp"

namespace lathe::engine {

class OpenSource {
public:
    struct Request {
        const tree::Loader& loader;
        const tree::LoadSettings& settings;
        const TransformOptions& options;
        // Given the name of the document element. Throws NotStreamable.
        tree::FunctionRef<StreamPlan(tree::NameId)> make_plan;
        std::string located{};  // Of a file, as the loader found it.
    };

    // The loader and the settings outlive it. Throws Error, and NotStreamable if the options insist in vain.
    OpenSource(tree::OpenInput input, const Request& request);

    // Null if the source is not streamed, and has to be parsed.
    Stream* stream() { return stream_ ? &*stream_ : nullptr; }
    std::unique_ptr<tree::Document> parse() { return loader_.parse(input_.read_all(), settings_); }

private:
    bool is_large(std::uint64_t threshold);
    void start_stream(const Request& request);
    bool has_fitting_structure(const StreamPlan& plan, const Request& request) const;

    const tree::Loader& loader_;
    const tree::LoadSettings& settings_;
    tree::OpenInput input_;
    bool is_regular_file_;
    std::size_t window_;
    std::shared_ptr<const tree::ParseSettings> parse_settings_;
    std::unique_ptr<tree::RecordParser> parser_;
    std::optional<Stream> stream_;
};

// The error for a source that had to be streamed.
Error refusal_to_stream(NotStreamable refusal);

// A part of the top program, if any package has an xsl:source-document.
struct HasSourceDocuments {};

}  // namespace lathe::engine
