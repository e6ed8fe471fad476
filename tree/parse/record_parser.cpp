#include "tree/parse/record_parser.hpp"

#include <algorithm>
#include <cstring>
#include <optional>
#include <vector>

#include "tree/memory/budget.hpp"
#include "tree/node.hpp"
#include "tree/parse/document_parser.hpp"
#include "tree/parse/scan.hpp"
#include "tree/parse/text_feed.hpp"

namespace lathe::tree {
namespace {

constexpr std::size_t longest_prolog = std::size_t{64} << 20;
constexpr std::size_t shortest_scope = std::string_view("<a xmlns=''>").size();

// LineAndColumn::after(), for text of many lines.
LineAndColumn place_after(LineAndColumn place, std::string_view text) {
    const auto* const last = static_cast<const char*>(memrchr(text.data(), '\n', text.size()));
    if (last == nullptr) return place.after(text);
    // A byte's worth of counts at a time lets the compiler use the whole width of a vector.
    constexpr std::size_t stride = 224;
    for (std::string_view lines = between(text.data(), last + 1); !lines.empty();) {
        const std::string_view part = lines.substr(0, stride);
        unsigned char count = 0;
        for (const char c : part) count = static_cast<unsigned char>(count + (c == '\n' ? 1 : 0));
        place.line += count;
        lines.remove_prefix(part.size());
    }
    return LineAndColumn{place.line, 1}.after(between(last + 1, text.data() + text.size()));
}

std::size_t end_of_start_tag(std::string_view text, std::size_t at) {
    while (true) {
        at = text.find_first_of("\"'>", at);
        if (text[at] == '>') return at + 1;
        at = text.find(text[at], at + 1) + 1;
    }
}

}  // namespace

struct RecordParser::State {
    State(OpenInput& input, const ParseSettings& given)
        : settings(given), on_warning(given.on_warning), feed(input), size(input.size()) {
        settings.on_warning = &hold_warning;
    }

    ParseSettings settings;
    const WarningHandler* on_warning;
    std::vector<Diagnostic> warnings;
    WarningHandler hold_warning = [this](const Diagnostic& warning) { warnings.push_back(warning); };
    TextFeed feed;
    std::optional<std::uint64_t> size;
    std::optional<EntityFile> file;
    std::optional<DocumentParser> parser;
    TextBuffer text;
    // Memory that has been outgrown, into which those who read the enclosing elements may still point.
    std::vector<TextBuffer> former_texts;
    std::vector<Buffer<NamespaceScope>> former_scopes;
    Buffer<NodeRecord> first_records;
};

RecordParser::RecordParser(OpenInput& input, const ParseSettings& settings, std::size_t window)
    : document_(settings.names != nullptr ? settings.names : std::make_shared<NameTable>()),
      state_(std::make_unique<State>(input, settings)),
      window_(window) {}

RecordParser::~RecordParser() = default;

// The DTD's parser cannot tell a text that is cut short from a wrong one, so any error calls for more.
std::unique_ptr<RecordParser> RecordParser::open(OpenInput& input, const ParseSettings& settings, std::size_t window) {
    for (std::size_t size = window;; size *= 4) {
        std::unique_ptr<RecordParser> parser(new RecordParser(input, settings, window));
        try {
            return parser->read_start(size) ? std::move(parser) : nullptr;
        } catch (const Error& error) {
            if (parser->state_->feed.has_ended() || error.code() != ErrorCode::malformed_xml) throw;
            if (size >= longest_prolog) return nullptr;
        }
    }
}

bool RecordParser::read_start(std::size_t size) {
    EntityFile& file = state_->file.emplace(state_->feed.first_part(size), FileRole::document, state_->settings);
    if (!state_->feed.learn_encoding(file, state_->settings)) return false;
    DocumentParser& parser = state_->parser.emplace(file, document_, state_->settings);
    parser.content_.names().copy_new_names();
    parser.reader_.expansion().read = std::max<std::uint64_t>(file.text.size(), state_->size.value_or(0));
    const char* const start = parser.prolog();
    document_element_ = parser.writer_.size();
    resume_ = static_cast<std::size_t>(parser.content_.first_start_tag(start) - file.text.data());
    parser.writer_.publish();
    return true;
}

void RecordParser::start() {
    DocumentParser& parser = *state_->parser;
    state_->settings.on_warning = state_->on_warning;
    if (state_->on_warning != nullptr && *state_->on_warning)
        std::ranges::for_each(state_->warnings, std::cref(*state_->on_warning));
    state_->feed.start();
    state_->file->is_unfinished = !state_->feed.has_ended();
    parser.writer_.pieces().push_back({});
    state_->text.append(state_->file->text);
    replace_text(0, 0, {});
    if (parser.content_.depth() != 0) return enclose(document_element_);
    levels_.push_back({document_element_, document_.size(), 0, {}});
    parse_epilog();
}

bool RecordParser::lacks_end(NodeIndex index) const {
    const ContentParser& content = state_->parser->content_;
    return content.depth() != 0 && content.is_open(index);
}

std::size_t RecordParser::depth_of(NodeIndex enclosing) const {
    return static_cast<std::size_t>(std::ranges::find(levels_, enclosing, &Level::element) - levels_.begin()) + 1;
}

// `offset` and `index` are in the last piece.
StreamedPiece RecordParser::piece_at(std::size_t offset, NodeIndex index) const {
    const StreamedPiece& last = state_->parser->writer_.pieces().back();
    return {.place = place_after(last.place, state_->text.view().substr(last.offset, offset - last.offset)),
            .ordinal = last.ordinal + (index - last.first)};
}

void RecordParser::replace_text(std::size_t begin, std::size_t end, std::string_view text) {
    TextBuffer& held = state_->text;
    const std::size_t tail = held.size() - end;
    const std::size_t size = begin + text.size() + tail;
    if (size + input_padding > held.capacity()) {
        Budget::note_input(size);
        TextBuffer larger;
        larger.spare(std::max(2 * size, 3 * window_) + input_padding);
        larger.append(held.view());
        state_->former_texts.push_back(std::exchange(held, std::move(larger)));
    }
    std::memmove(held.data() + begin + text.size(), held.data() + end, tail);
    text.copy(held.data() + begin, text.size());
    held.truncate(size);
    std::memset(held.end(), 0, scan_padding);
    TreeWriter& writer = state_->parser->writer_;
    state_->file->text = held.view();
    state_->file->pieces = writer.pieces().span();
    writer.follow_text(*state_->file);
}

void RecordParser::read_more(std::size_t size) {
    if (!state_->file->is_unfinished) return;
    const std::string_view part = state_->feed.next_part(size);
    replace_text(state_->text.size(), state_->text.size(), part);
    state_->file->is_unfinished = !state_->feed.has_ended();
    if (!state_->feed.fault().empty())
        throw Error(ErrorCode::malformed_xml, state_->feed.fault(),
                    locate(state_->file->source(), state_->text.size()));
}

// What is parsed again expands again, so it also counts as read again.
void RecordParser::parse_from(std::size_t offset) {
    DocumentParser& parser = *state_->parser;
    if (state_->first_records.empty()) state_->first_records = parser.writer_.move_records();
    if (auto former = parser.writer_.reserve_scopes(state_->text.size() / shortest_scope); !former.empty())
        state_->former_scopes.push_back(std::move(former));
    parser.content_.names().refresh();
    is_parsed_ = true;
    parser.reader_.expansion().read += state_->text.size() - offset;
    resume_ = static_cast<std::size_t>(parser.content_.resume(state_->text.data() + offset) - state_->text.data());
    if (parser.content_.depth() == 0) return parse_epilog();
    parser.content_.go_back(parser.content_.depth(), parser.writer_.size());
    parser.writer_.publish();
}

void RecordParser::parse_epilog() {
    const auto may_be_well_formed = [&] {
        const char* const next = skip_space(state_->text.data() + resume_);
        return *next == 0 || starts_with(next, "<!") || starts_with(next, "<?");
    };
    while (state_->file->is_unfinished && may_be_well_formed()) read_more(std::max(window_, state_->text.size()));
    state_->parser->epilog(state_->text.data() + resume_);
    state_->parser->writer_.publish();
}

NodeIndex RecordParser::slide(NodeIndex parent, NodeIndex at) {
    DocumentParser& parser = *state_->parser;
    const std::size_t offset = offset_of(at);
    const bool is_stuck = is_parsed_ && at == document_.size();
    StreamedPiece piece = piece_at(offset, at);
    levels_.truncate(depth_of(parent));
    const Level& level = levels_.back();
    piece.offset = level.text_size;
    piece.first = level.size;
    parser.content_.go_back(depth(), level.size);
    parser.writer_.decoded().clear();
    parser.writer_.binding_text().rewind(level.binding_text);
    parser.writer_.pieces().truncate(depth());
    parser.writer_.pieces().push_back(piece);
    replace_text(level.text_size, offset, {});
    // Text that has given no node is part of one long text or comment.
    const std::size_t held = state_->text.size() - level.text_size;
    if (is_stuck || held < window_) read_more(std::max(window_, held / 2));
    parse_from(level.text_size);
    return level.size;
}

void RecordParser::extend(NodeIndex parent, NodeIndex at) {
    const std::size_t offset = offset_of(at);
    state_->parser->content_.go_back(depth_of(parent), at);
    read_more(std::max(window_, (state_->text.size() - levels_.back().text_size) / 2));
    parse_from(offset);
}

// An element from an entity has the offset of the reference, or one in another file.
bool RecordParser::should_slide_to(NodeIndex at) const {
    const NodeRecord& record = document_[at];
    return record.kind() == NodeKind::element && record.parent != 0 && !is_enclosing(at) &&
           record.offset >= levels_.back().text_size + window_ / 2 && state_->text.size() - record.offset <= window_ &&
           is_enclosing(record.parent) && is_open(record.parent) && document_.source_id_of(at) == 0 &&
           state_->text[record.offset] == '<';
}

// Values that decoding changed are put behind the start tag, since the other decoded text is about to go.
void RecordParser::enclose(NodeIndex element) {
    TreeWriter& writer = state_->parser->writer_;
    NodeIndex size = element + 1;
    while (size < writer.size() && writer[size].kind() == NodeKind::attribute && writer[size].parent == element) ++size;
    const std::size_t tag_end = end_of_start_tag(state_->text.view(), writer[element].offset);
    StreamedPiece piece = piece_at(tag_end, size);
    state_->parser->content_.go_back(depth() + 1, size);
    TextBuffer values("\n");
    Buffer<NodeIndex> moved;
    for (NodeIndex at = element + 1; at < size; ++at) {
        if (writer[at].offset < state_->text.size()) continue;
        values.append(writer.text(writer[at]));
        moved.push_back(at);
    }
    resume_ = tag_end + values.size();
    is_parsed_ = false;
    piece.offset = static_cast<std::uint32_t>(resume_);
    piece.first = size;
    writer.pieces().push_back(piece);
    replace_text(tag_end, tag_end, values.view());
    auto offset = static_cast<std::uint32_t>(tag_end + 1);
    for (const NodeIndex at : moved) writer[at].offset = std::exchange(offset, offset + writer[at].length);
    levels_.push_back({element, size, piece.offset, writer.binding_text().mark()});
    writer.publish();
}

}  // namespace lathe::tree
