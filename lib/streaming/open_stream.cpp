#include "lib/streaming/open_stream.hpp"

#include <algorithm>

#include "tree/load/gzip_input.hpp"

namespace lathe::engine {
namespace {

// With its tree it stays in the processor's second-level cache.
constexpr std::uint64_t largest_window = std::uint64_t{128} << 10;

[[noreturn]] void decline(std::string reason, const std::string& file) {
    throw NotStreamable{{.code = ErrorCode::unsupported, .message = std::move(reason), .location = {.file = file}}};
}

}  // namespace

Error refusal_to_stream(NotStreamable refusal) {
    if (refusal.reason.code == ErrorCode::unsupported) refusal.reason.message.insert(0, "cannot stream: ");
    return Error(std::move(refusal.reason));
}

OpenSource::OpenSource(tree::OpenInput input, const Request& request)
    : loader_(request.loader),
      settings_(request.settings),
      input_(std::move(input)),
      is_regular_file_(!request.located.empty() && request.located != "-" && input_.size()),
      window_(std::clamp<std::uint64_t>(request.options.stream_above, 1, largest_window)) {
    const Streaming wish = request.options.streaming;
    if (wish == Streaming::never) return;
    // A small file is read in one call.
    if (const auto size = input_.size(); size && *size < largest_window) input_.peek(*size + 1);
    tree::unpack_if_gzip(input_, settings_.parse.limits);
    if (wish == Streaming::automatic && !is_large(request.options.stream_above)) return;
    try {
        start_stream(request);
    } catch (const NotStreamable&) {
        if (wish == Streaming::always) throw;
        parser_.reset();
    }
}

// A pipe that ends within one window would be one record anyway.
bool OpenSource::is_large(std::uint64_t threshold) {
    return input_.size() ? *input_.size() > threshold : input_.peek(window_ + 1).size() > window_;
}

void OpenSource::start_stream(const Request& request) {
    if (settings_.format != InputFormat::xml) decline("HTML and SGML are parsed whole", input_.uri);
    if (settings_.xinclude) decline("XInclude needs the whole document", input_.uri);
    if (request.options.trace != nullptr)
        decline("a run that is traced or profiled needs the whole document", input_.uri);
    parse_settings_ = loader_.parse_settings(settings_);
    parser_ = tree::RecordParser::open(input_, *parse_settings_, window_);
    if (parser_ == nullptr)
        decline("a file in this encoding, or with over 64 MiB before its first element, is parsed whole", input_.uri);
    const Node top{&parser_->document(), parser_->document_element(), 0};
    StreamPlan plan = request.make_plan(tree::expanded_name_of(top.record().tag));
    plan.can_read_again = is_regular_file_;
    const bool trusts_structure = !plan.parents.empty() && (request.options.streaming == Streaming::always ||
                                                            has_fitting_structure(plan, request));
    for (const WholeElements& whole : plan.parents) {
        if (!trusts_structure && whole.place.admits(top, 1))
            throw NotStreamable{describe_need(whole.need, "the document element")};
    }
    parser_->start();
    stream_.emplace(*parser_, std::move(plan), trusts_structure);
}

// Nothing may be written before that is sure, so the file is read once just to see.
bool OpenSource::has_fitting_structure(const StreamPlan& plan, const Request& request) const try {
    if (!is_regular_file_) return false;
    tree::OpenInput input = loader_.open(request.located);
    input.uri = input_.uri;
    tree::unpack_if_gzip(input, settings_.parse.limits);
    tree::LoadSettings quiet = settings_;
    quiet.parse.on_warning = nullptr;
    const auto settings = loader_.parse_settings(quiet);
    const auto parser = tree::RecordParser::open(input, *settings, window_);
    if (parser == nullptr) return false;
    parser->start();
    Stream(*parser, plan, true).check_structure();
    return true;
} catch (const NotStreamable&) {
    return false;
} catch (const SourceFailure& failure) {
    throw failure.error;
}

}  // namespace lathe::engine
