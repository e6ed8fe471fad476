#include "xpath/text/regex_writer.hpp"

#include <algorithm>
#include <utility>

#include "lathe/error.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::xpath {
namespace {

using Kind = RegexTerm::Kind;
constexpr std::size_t unbounded = RegexTerm::unbounded;
constexpr std::size_t largest_count = 65'535;
constexpr std::size_t longest_text = 4'000'000;
constexpr std::size_t deepest = 20'000;
constexpr std::size_t tests_per_callout = 48;
constexpr std::string_view callout = "(?C)";

std::size_t times(std::size_t left, std::size_t right) {
    return right != 0 && left > unbounded / right ? unbounded : left * right;
}

// A term as written.
struct Piece {
    std::string text{};
    std::size_t shortest = 0;  // Of what it matches, in characters.
    std::size_t longest = 0;
    std::size_t tests = 0;   // That it can make without reaching a callout.
    std::size_t groups = 0;  // With marks.
    std::size_t depth = 0;
    std::size_t copied = 0;   // The length of the further copies that PCRE2 makes of counted groups.
    bool is_atom = false;     // A quantifier may follow it.
    bool has_choice = false;  // Matching can come back into it.
    bool is_fixed = true;     // PCRE2 can tell its length.

    void append(std::string_view more) {
        if (text.size() + copied + more.size() > longest_text) refuse_large_regex();
        text += more;
    }
    void wrap(std::string_view before, std::string_view after) {
        text.insert(0, before);
        append(after);
        ++depth;
    }
};

std::string empty_groups(std::size_t count) {
    std::string text;
    while (count-- > 0) text += "()";
    return text;
}

bool can_be_empty(const RegexTerm& term) {
    switch (term.kind) {
    case Kind::character: return false;
    case Kind::sequence:
    case Kind::group: return std::ranges::all_of(term.parts, can_be_empty);
    case Kind::choice: return std::ranges::any_of(term.parts, can_be_empty);
    case Kind::repetition: return term.least == 0 || can_be_empty(term.parts[0]);
    default: return true;
    }
}

class Writer {
public:
    explicit Writer(RegexOptions options) : options_(options) {}

    WrittenRegex finish(const RegexTerm& term) {
        Piece whole = write(term);
        result_.size = whole.text.size() + whole.copied;
        if (whole.depth > deepest || result_.size > longest_text) refuse_large_regex();
        result_.pattern = std::move(whole.text);
        result_.depth = whole.depth;
        result_.can_be_empty = whole.shortest == 0;
        return std::move(result_);
    }

private:
    Piece write(const RegexTerm& term) {
        tree::Budget::check();
        switch (term.kind) {
        case Kind::character:
            return {.text = term.text, .shortest = 1, .longest = 1, .tests = term.number, .is_atom = true};
        case Kind::anchor: return {.text = term.text, .tests = term.number};
        case Kind::back_reference: return back_reference(term.number);
        case Kind::sequence: return sequence(term);
        case Kind::choice: return choice(term);
        case Kind::group: return group(term);
        case Kind::repetition: return repetition(term);
        case Kind::look_ahead:
        case Kind::look_behind: return look_around(term);
        }
        return {};
    }

    std::string test(RegexCallout kind, std::size_t mark) {
        result_.has_tests = true;
        return "(?C'" + (static_cast<char>(kind) + std::to_string(mark)) + "')";
    }

    // A comparison can be long and still not move, so it counts for more.
    Piece back_reference(std::size_t number) const {
        if (number >= is_closed_.size() || !is_closed_[number]) return {};
        const std::string reference = "\\g{" + std::to_string(result_.groups[number].written_as) + '}';
        return {.text = "(?C8)" + (options_.ignore_case ? "(?i:" + reference + ')' : reference),
                .longest = unbounded,
                .has_choice = true,
                .is_fixed = false};
    }

    Piece sequence(const RegexTerm& term) {
        if (term.parts.size() == 1) return write(term.parts[0]);
        Piece all;
        std::size_t tests = 0;
        for (const RegexTerm& part : term.parts) {
            const Piece next = write(part);
            if (tests > tests_per_callout) {
                all.append(callout);
                tests = 0;
            }
            all.append(next.text);
            tests += next.tests;
            all.tests = std::max(all.tests, tests);
            all.shortest = std::min(all.shortest + next.shortest, unbounded);
            all.longest = std::min(all.longest + next.longest, unbounded);
            include(all, next);
        }
        return all;
    }

    static void include(Piece& all, const Piece& part) {
        all.groups += part.groups;
        all.copied += part.copied;
        all.depth = std::max(all.depth, part.depth);
        all.has_choice = all.has_choice || part.has_choice;
        all.is_fixed = all.is_fixed && part.is_fixed;
    }

    // In JavaScript each turn of a repetition forgets the groups of the turn before. PCRE2 keeps them, so there every
    // way through sets every group, if only to nothing. Within (?| each alternative numbers its groups from the same
    // one.
    bool must_set_groups(const Piece& piece) const {
        return options_.dialect == RegexDialect::javascript && repetitions_ > 0 && piece.groups > 0;
    }

    Piece choice(const RegexTerm& term) {
        Piece all{.shortest = unbounded, .has_choice = true};
        std::vector<Piece, tree::BlockAllocator<Piece>> pieces;
        std::size_t size = 0;
        for (const RegexTerm& part : term.parts) {
            const Piece& next = pieces.emplace_back(write(part));
            size += next.text.size();
            if (size > longest_text) refuse_large_regex();
            all.shortest = std::min(all.shortest, next.shortest);
            all.longest = std::max(all.longest, next.longest);
            include(all, next);
        }
        const bool sets_groups = must_set_groups(all);
        std::size_t groups = 0;
        std::size_t tests = 0;
        for (const Piece& piece : pieces) {
            if (&piece != pieces.data()) all.append("|");
            if (tests > tests_per_callout) {
                all.append(callout);
                tests = 0;
            }
            if (sets_groups) all.append(empty_groups(groups));
            all.append(piece.text);
            groups += piece.groups;
            if (sets_groups) all.append(empty_groups(all.groups - groups));
            tests += piece.tests + 1 + (sets_groups ? all.groups : 0);
            all.tests = std::max(all.tests, tests);
        }
        all.wrap(sets_groups ? "(?|" : "(?:", ")(?C)");
        all.is_fixed = all.is_fixed && all.shortest == all.longest;
        return all;
    }

    Piece group(const RegexTerm& term) {
        result_.groups.push_back({++groups_written_, parent_});
        is_closed_.push_back(false);
        parent_ = term.number;
        Piece piece = write(term.parts[0]);
        parent_ = result_.groups[term.number].parent;
        is_closed_[term.number] = true;
        piece.wrap("(", ")");
        ++piece.groups;
        ++piece.tests;
        piece.is_atom = true;
        return piece;
    }

    Piece repetition(const RegexTerm& term) {
        const RegexTerm& part = term.parts[0];
        // In JavaScript a turn that is not needed may not be empty.
        const bool must_advance = options_.dialect == RegexDialect::javascript && term.least <= 1 &&
                                  term.most > term.least && can_be_empty(part);
        const std::size_t marks = must_advance ? 1 + term.least : 0;
        const std::size_t mark = groups_written_ += marks;
        repetitions_ += term.most > 1 ? 1 : 0;
        Piece piece = write(part);
        repetitions_ -= term.most > 1 ? 1 : 0;
        piece.groups += marks;

        const bool is_one_test = piece.is_atom && piece.depth == 0 && piece.tests <= tests_per_callout;
        if (must_advance) {
            piece.wrap("(?:()",
                       test(marks == 1 ? RegexCallout::past_mark : RegexCallout::past_mark_or_first, mark) + ')');
        } else if (piece.has_choice || piece.tests > tests_per_callout || piece.shortest == 0) {
            piece.wrap("(?:", "(?C))");
        } else if (!piece.is_atom) {
            piece.wrap("(?:", ")");
        }
        count(piece, term, is_one_test);
        if (marks == 2) piece.text.insert(0, "()");
        return piece;
    }

    void count(Piece& piece, const RegexTerm& term, bool is_one_test) {
        std::size_t least = term.least;
        std::size_t most = term.most;
        if (least > largest_count) {
            if (piece.shortest == 0) refuse_large_regex();
            result_.text_limit = std::min(result_.text_limit, least);
            piece.text.insert(0, "(?!)");
            least = most = 1;
        } else if (most > largest_count) {
            result_.text_limit = std::min(result_.text_limit, most);
            most = unbounded;
        }
        const std::size_t copies = is_one_test ? 1 : std::max<std::size_t>(most == unbounded ? least : most, 1);
        piece.copied = times(piece.text.size() + piece.copied, copies) - piece.text.size();
        const bool can_skip_groups = least == 0 && most > 0 && must_set_groups(piece);
        piece.append('{' + std::to_string(can_skip_groups ? 1 : least) + ',' +
                     (most == unbounded ? "" : std::to_string(most)) + (term.is_reluctant ? "}?" : "}"));
        if (can_skip_groups) {
            const std::string none = empty_groups(piece.groups);
            piece.wrap(term.is_reluctant ? "(?|" + none + '|' : "(?|", term.is_reluctant ? ")" : '|' + none + ')');
        }
        if (!is_one_test && most != unbounded) piece.depth += most - least;
        // It can fail after many turns.
        piece.tests = times(piece.tests, std::max<std::size_t>(least, 1));
        if (piece.tests > tests_per_callout) {
            piece.text.insert(0,
                              "(?C" + std::to_string(std::min<std::size_t>(piece.tests / tests_per_callout, 64)) + ')');
            piece.tests = tests_per_callout + 1;
        }
        if (least != most) {
            piece.append(callout);
            piece.has_choice = true;
            piece.is_fixed = false;
        }
        piece.shortest = times(piece.shortest, term.least);
        piece.longest = times(piece.longest, term.most);
        piece.is_atom = false;
    }

    Piece look_around(const RegexTerm& term) {
        const bool is_behind = term.kind == Kind::look_behind;
        const std::size_t mark = is_behind ? ++groups_written_ : 0;
        Piece piece = write(term.parts[0]);
        if (!is_behind) {
            piece.wrap(term.is_negative ? "(?!" : "(?=", ")");
        } else {
            if (piece.is_fixed) {
                piece.wrap(term.is_negative ? "(?<!" : "(?<=", ")");
            } else {
                try_each_length(piece, mark);
                piece.wrap(term.is_negative ? "(?!" : "(?=", ")");
            }
            piece.text.insert(0, "()");
            ++piece.groups;
        }
        if (piece.has_choice) piece.append(callout);
        piece.shortest = piece.longest = 0;
        piece.is_atom = false;
        piece.is_fixed = true;
        return piece;
    }

    // PCRE2 looks behind only by a fixed length. From each length back, this looks ahead for a match up to the mark.
    void try_each_length(Piece& piece, std::size_t mark) {
        if (piece.longest == unbounded)
            throw Error(ErrorCode::evaluation, "a look-behind in a regular expression must have a bounded length");
        const std::string ahead =
            "(?C)(?<=(?=" + std::exchange(piece.text, {}) + test(RegexCallout::at_mark, mark) + ").{";
        piece.copied = times(piece.copied, piece.longest - piece.shortest + 1);
        for (std::size_t length = piece.longest + 1; length-- > piece.shortest;)
            piece.append(ahead + std::to_string(length) + (length == piece.shortest ? "})" : "})|"));
        piece.wrap("(?|", ")");
        piece.depth += 2;
    }

    RegexOptions options_;
    WrittenRegex result_;
    std::vector<bool> is_closed_{false};
    std::size_t groups_written_ = 0;
    std::size_t parent_ = 0;
    std::size_t repetitions_ = 0;  // Around the term that is being written.
};

}  // namespace

WrittenRegex write_regex(const RegexTerm& term, RegexOptions options) { return Writer(options).finish(term); }

}  // namespace lathe::xpath
