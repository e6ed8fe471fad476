#include "xpath/text/regex.hpp"

#include <algorithm>

#include "lathe/error.hpp"
#include "tree/memory/budget.hpp"
#include "tree/memory/stack_guard.hpp"
#include "tree/text/characters.hpp"
#include "xpath/text/regex_pcre2.hpp"

namespace lathe::xpath {
namespace {

constexpr std::size_t longest_pattern = 1'000'000;
// Work is counted in steps, not by the clock, so that the limit is hit on every run or on none.
constexpr std::int64_t steps_per_search = 100'000'000;
constexpr std::int64_t steps_per_byte = 100;

}  // namespace

struct Regex::Program {
    explicit Program(WrittenRegex written)
        : code(written), groups(std::move(written.groups)), text_limit(written.text_limit) {}

    Pcre2Code code;
    std::vector<WrittenRegex::Group> groups;
    std::size_t text_limit;
    bool matches_empty_text = false;
};

Regex::Regex(std::string_view pattern, RegexOptions options) {
    if (pattern.size() > longest_pattern)
        throw Error(ErrorCode::limit_exceeded, "the regular expression is longer than the limit of 1,000,000 bytes");
    tree::StackGuard stack;
    const auto with_room = [&](std::size_t levels, const auto& job) {
        const std::size_t room = tree::StackGuard::room_for(levels);
        stack.has_room(room) ? job() : stack.run(room, job);
    };
    WrittenRegex written;
    const auto openings = std::ranges::count_if(pattern, [](char c) { return c == '(' || c == '['; });
    with_room(2 * std::min(static_cast<std::size_t>(openings), deepest_regex_nesting), [&] {
        const auto parse = options.dialect == RegexDialect::xpath ? parse_xpath_regex : parse_javascript_regex;
        written = write_regex(parse(pattern, options), options);
    });
    const bool can_be_empty = written.can_be_empty;
    std::shared_ptr<Program> program;
    with_room(written.depth, [&] { program = std::make_shared<Program>(std::move(written)); });
    program_ = program;
    if (!can_be_empty) return;
    RegexWorkspace workspace;
    program->matches_empty_text = RegexSearch(*this, "", workspace).next_match();
}

std::size_t Regex::group_count() const { return program_->groups.size() - 1; }
std::size_t Regex::parent_group(std::size_t number) const { return program_->groups[number].parent; }
bool Regex::matches_empty_text() const { return program_->matches_empty_text; }
std::size_t Regex::memory_size() const { return program_->code.memory_size(); }

RegexWorkspace::RegexWorkspace() : matcher_(std::make_unique<Pcre2Matcher>()) {}
RegexWorkspace::~RegexWorkspace() = default;

struct RegexSearch::Widened {
    explicit Widened(std::string_view narrow) : text(widen(narrow)) {
        offsets.reserve(text.size() + 1);
        for (std::size_t at = 0; at < narrow.size(); ++at) {
            if (!tree::is_continuation_byte(narrow[at])) offsets.push_back(at);
        }
        offsets.push_back(narrow.size());
    }
    std::size_t character_at(std::size_t offset) const {
        return static_cast<std::size_t>(std::ranges::lower_bound(offsets, offset) - offsets.begin());
    }

    WideText text;
    std::vector<std::size_t, tree::BlockAllocator<std::size_t>> offsets;  // Of each character, and of the end.
};

RegexSearch::RegexSearch(const Regex& regex, std::string_view text, RegexWorkspace& workspace)
    : program_(*regex.program_),
      matcher_(*workspace.matcher_),
      text_(text),
      steps_left_(steps_per_search + steps_per_byte * static_cast<std::int64_t>(text.size())),
      groups_(program_.groups.size(), Span{unset, unset}) {
    if (text.size() >= program_.text_limit && tree::count_characters(text) >= program_.text_limit) {
        throw Error(
            ErrorCode::limit_exceeded,
            "the regular expression has a count above the limit of 65,535, and the text is long enough to reach it");
    }
    if (program_.code.is_wide()) widened_ = std::make_unique<Widened>(text);
}

RegexSearch::~RegexSearch() = default;

bool RegexSearch::next_match() {
    if (from_ > text_.size()) return false;
    tree::Budget::check();
    if (steps_left_ <= 0) refuse_regex_steps();
    const Pcre2Matcher::Offsets found =
        widened_ ? matcher_.match(program_.code, widened_->text, widened_->character_at(from_), steps_left_)
                 : matcher_.match(program_.code, text_, from_, steps_left_);
    const auto offset = [&](std::size_t at) {
        if (at >= found.size() || found[at] == unset) return unset;
        return widened_ ? widened_->offsets[found[at]] : found[at];
    };
    for (std::size_t number = 0; number < groups_.size(); ++number) {
        const std::size_t written = program_.groups[number].written_as;
        groups_[number] = {offset(2 * written), offset(2 * written + 1)};
    }
    matcher_.shrink();
    from_ = groups_[0].end;
    if (from_ == unset) return false;
    if (from_ == groups_[0].begin) {
        ++from_;
        while (from_ < text_.size() && tree::is_continuation_byte(text_[from_])) ++from_;
    }
    return true;
}

}  // namespace lathe::xpath
