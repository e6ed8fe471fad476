#include "xpath/text/regex_pcre2.hpp"

#define PCRE2_CODE_UNIT_WIDTH 0
#include <pcre2.h>

#include <algorithm>
#include <array>
#include <exception>
#include <new>
#include <optional>
#include <utility>

#include "lathe/error.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"

namespace lathe::xpath {
namespace {

constexpr std::size_t bytes_scanned_per_step = 8;
constexpr std::int64_t steps_per_check = 1024;
// For backtracking. PCRE2's compiled code takes the first from the machine's stack.
constexpr std::size_t least_room = 32 << 10;
constexpr std::size_t room_to_keep = 512 << 10;
constexpr std::size_t most_room = 256 << 20;

template <auto release>
struct Release {
    template <class T>
    void operator()(T* object) const {
        release(object);
    }
};
template <class T, auto release>
using Owned = std::unique_ptr<T, Release<release>>;

template <class T>
T* made(T* object) {
    if (object == nullptr) throw std::bad_alloc();
    return object;
}

// PCRE2 has each type and function once for each width.
#define LATHE_PCRE2_NAMES(width)                                                                     \
    using Unit = PCRE2_UCHAR##width;                                                                 \
    using Code = Owned<pcre2_code_##width, pcre2_code_free_##width>;                                 \
    using CompileContext = Owned<pcre2_compile_context_##width, pcre2_compile_context_free_##width>; \
    using MatchContext = Owned<pcre2_match_context_##width, pcre2_match_context_free_##width>;       \
    using MatchData = Owned<pcre2_match_data_##width, pcre2_match_data_free_##width>;                \
    static constexpr auto new_compile_context = pcre2_compile_context_create_##width;                \
    static constexpr auto set_newline = pcre2_set_newline_##width;                                   \
    static constexpr auto set_nesting_limit = pcre2_set_parens_nest_limit_##width;                   \
    static constexpr auto compile = pcre2_compile_##width;                                           \
    static constexpr auto describe = pcre2_pattern_info_##width;                                     \
    static constexpr auto new_match_context = pcre2_match_context_create_##width;                    \
    static constexpr auto set_callout = pcre2_set_callout_##width;                                   \
    static constexpr auto set_match_limit = pcre2_set_match_limit_##width;                           \
    static constexpr auto set_depth_limit = pcre2_set_depth_limit_##width;                           \
    static constexpr auto set_heap_limit = pcre2_set_heap_limit_##width;                             \
    static constexpr auto new_match_data = pcre2_match_data_create_##width;                          \
    static constexpr auto offsets = pcre2_get_ovector_pointer_##width

struct Narrow {
    LATHE_PCRE2_NAMES(8);
};
struct Wide {
    LATHE_PCRE2_NAMES(32);
};

// PCRE2 takes no null pointer for an empty text.
template <class Width, class Text>
const typename Width::Unit* units_of(const Text& text) {
    static constexpr typename Width::Unit nothing = 0;
    return text.empty() ? &nothing : reinterpret_cast<const typename Width::Unit*>(text.data());
}

[[noreturn]] void fail_in_pcre2(int error) {
    if (error == PCRE2_ERROR_HEAP_FAILED || error == PCRE2_ERROR_NOMEMORY) throw std::bad_alloc();
    if (error == PCRE2_ERROR_MATCHLIMIT) refuse_regex_steps();
    std::array<char, 256> message{};
    pcre2_get_error_message_8(error, reinterpret_cast<PCRE2_UCHAR8*>(message.data()), message.size());
    throw Error(ErrorCode::limit_exceeded,
                std::string("the regular expression passes a limit of PCRE2: ") + message.data());
}

// Answers the callouts of one match.
struct Meter {
    std::int64_t steps_left = 0;
    std::int64_t next_check = 0;
    std::size_t steps_per_callout = 1;
    std::size_t start = 0;
    std::size_t position = 0;
    std::exception_ptr interruption;  // No exception may pass through PCRE2.

    template <class Callout>
    static int answer(Callout* callout, void* meter) {
        if (!static_cast<Meter*>(meter)->count(*callout)) return PCRE2_ERROR_MATCHLIMIT;
        return callout->callout_string == nullptr || passes(*callout) ? 0 : 1;
    }

    template <class Callout>
    bool count(const Callout& callout) {
        if (callout.start_match != start) position = start = callout.start_match;
        const std::size_t now = callout.current_position;
        const std::size_t scanned = std::max(now, position) - std::min(now, position);
        position = now;
        steps_left -=
            static_cast<std::int64_t>(steps_per_callout + callout.callout_number + scanned / bytes_scanned_per_step);
        if (steps_left > next_check) return true;
        next_check = steps_left - steps_per_check;
        try {
            tree::Budget::check();
        } catch (...) {
            interruption = std::current_exception();
            return false;
        }
        return steps_left > 0;
    }

    template <class Callout>
    static bool passes(const Callout& callout) {
        const auto* const text = callout.callout_string;
        std::size_t mark = 0;
        for (std::size_t at = 1; at < callout.callout_string_length; ++at) mark = mark * 10 + (text[at] - '0');
        const auto is_at = [&](std::size_t group) {
            return callout.offset_vector[2 * group] == callout.current_position;
        };
        switch (static_cast<RegexCallout>(*text)) {
        case RegexCallout::at_mark: return is_at(mark);
        case RegexCallout::past_mark: return !is_at(mark);
        case RegexCallout::past_mark_or_first: return !is_at(mark) || is_at(mark - 1);
        }
        return true;
    }
};

// Null if it is too large for this width.
template <class Width, class Text>
typename Width::Code compile(const Text& pattern, std::uint32_t options) {
    const typename Width::CompileContext context(made(Width::new_compile_context(nullptr)));
    Width::set_newline(context.get(), PCRE2_NEWLINE_LF);
    Width::set_nesting_limit(context.get(), UINT32_MAX);  // The parser has its own.
    int error = 0;
    PCRE2_SIZE offset = 0;
    typename Width::Code code(Width::compile(units_of<Width>(pattern), pattern.size(),
                                             options | PCRE2_UTF | PCRE2_DOTALL | PCRE2_MATCH_UNSET_BACKREF, &error,
                                             &offset, context.get()));
    if (code == nullptr && error != PCRE2_ERROR_PATTERN_TOO_LARGE) fail_in_pcre2(error);
    return code;
}

// What matching needs at one width.
template <class Width>
class Matching {
public:
    Matching() : context_(made(Width::new_match_context(nullptr))) {
        Width::set_callout(context_.get(), Meter::answer, &meter_);
        Width::set_match_limit(context_.get(), UINT32_MAX);
        Width::set_depth_limit(context_.get(), UINT32_MAX);
        set_room(least_room);
    }

    // `run` is tried again with more room for as long as it lacks some.
    template <class Run>
    Pcre2Matcher::Offsets match(std::uint32_t groups, std::size_t from, std::int64_t& steps_left, const Run& run) {
        meter_.steps_per_callout = 1 + groups / 8;  // PCRE2 copies every group for it.
        for (;;) {
            if (data_ == nullptr || data_groups_ < groups) {
                data_.reset(made(Width::new_match_data(groups + 1, nullptr)));
                data_groups_ = groups;
            }
            meter_.steps_left = steps_left;
            meter_.next_check = steps_left - steps_per_check;
            meter_.start = meter_.position = from;
            const int result = run(data_.get(), context_.get());
            steps_left = meter_.steps_left;
            if (result > 0) return {Width::offsets(data_.get()), 2 * static_cast<std::size_t>(result)};
            if (result == PCRE2_ERROR_NOMATCH) return {};
            if (meter_.interruption) std::rethrow_exception(std::exchange(meter_.interruption, nullptr));
            if (result != PCRE2_ERROR_JIT_STACKLIMIT && result != PCRE2_ERROR_HEAPLIMIT) fail_in_pcre2(result);
            if (room_ == most_room) {
                throw Error(ErrorCode::limit_exceeded,
                            "the regular expression passed the limit of 256 MiB for backtracking; "
                            "repeat a character class instead of a group");
            }
            set_room(std::min(room_ * 4, most_room), result == PCRE2_ERROR_JIT_STACKLIMIT);
        }
    }

    void shrink() {
        if (room_ > room_to_keep) set_room(least_room);
    }

private:
    // Machine code backtracks on a stack, and the interpreter in a part of the match data.
    void set_room(std::size_t room, [[maybe_unused]] bool needs_stack = false) {
        charge_.set(room - least_room);
        data_.reset();
        Width::set_heap_limit(context_.get(), static_cast<std::uint32_t>(room >> 10));
        if constexpr (std::is_same_v<Width, Narrow>) {
            pcre2_jit_stack_assign_8(context_.get(), nullptr, nullptr);
            stack_.reset();
            if (needs_stack) stack_.reset(made(pcre2_jit_stack_create_8(room, room, nullptr)));
            pcre2_jit_stack_assign_8(context_.get(), nullptr, stack_.get());
        }
        room_ = room;
    }

    Meter meter_;
    typename Width::MatchContext context_;
    typename Width::MatchData data_;
    Owned<pcre2_jit_stack_8, pcre2_jit_stack_free_8> stack_;
    std::uint32_t data_groups_ = 0;
    std::size_t room_ = 0;
    tree::MemoryCharge charge_;
};

}  // namespace

WideText widen(std::string_view text) {
    WideText wide;
    wide.reserve(tree::count_characters(text));
    for (const char* at = text.data(); at != text.data() + text.size();) wide.push_back(tree::decode_utf8(at));
    return wide;
}

void refuse_regex_steps() {
    throw Error(ErrorCode::limit_exceeded,
                "the regular expression passed the limit of 100,000,000 steps and 100 for each byte searched; "
                "avoid nested repetition such as (a+)+");
}

struct Pcre2Code::Compiled {
    Narrow::Code narrow;
    Wide::Code wide;
    std::uint32_t groups = 0;
    bool is_machine_code = false;
    tree::MemoryCharge charge;

    template <class Width>
    void measure(const typename Width::Code& code) {
        std::size_t size = 0;
        std::size_t machine_size = 0;
        Width::describe(code.get(), PCRE2_INFO_SIZE, &size);
        Width::describe(code.get(), PCRE2_INFO_JITSIZE, &machine_size);
        Width::describe(code.get(), PCRE2_INFO_CAPTURECOUNT, &groups);
        charge.set(sizeof(Compiled) + size + machine_size);
    }
};

Pcre2Code::Pcre2Code(const WrittenRegex& written) : compiled_(std::make_unique<Compiled>()) {
    // PCRE2 takes a callout to pass when it decides that a repetition need give nothing back.
    const std::uint32_t options = written.has_tests ? PCRE2_NO_AUTO_POSSESS : 0;
    compiled_->charge.set(written.size * sizeof(Wide::Unit));
    compiled_->narrow = compile<Narrow>(written.pattern, options);
    if (compiled_->narrow != nullptr) {
        // Where the system allows no machine code, PCRE2 interprets.
        compiled_->is_machine_code = pcre2_jit_compile_8(compiled_->narrow.get(), PCRE2_JIT_COMPLETE) == 0;
        compiled_->measure<Narrow>(compiled_->narrow);
        return;
    }
    is_wide_ = true;
    // These two optimisations can take time that is quadratic in the pattern.
    compiled_->wide = compile<Wide>(widen(written.pattern), PCRE2_NO_AUTO_POSSESS | PCRE2_NO_START_OPTIMIZE);
    if (compiled_->wide == nullptr) refuse_large_regex();
    compiled_->measure<Wide>(compiled_->wide);
}

Pcre2Code::~Pcre2Code() = default;

std::size_t Pcre2Code::memory_size() const { return compiled_->charge.size(); }

struct Pcre2Matcher::Memory {
    Matching<Narrow> narrow;
    std::optional<Matching<Wide>> wide;
};

Pcre2Matcher::Pcre2Matcher() : memory_(std::make_unique<Memory>()) {}
Pcre2Matcher::~Pcre2Matcher() = default;

Pcre2Matcher::Offsets Pcre2Matcher::match(const Pcre2Code& code, std::string_view text, std::size_t from,
                                          std::int64_t& steps_left) {
    const Pcre2Code::Compiled& compiled = *code.compiled_;
    const auto run = compiled.is_machine_code ? pcre2_jit_match_8 : pcre2_match_8;
    return memory_->narrow.match(compiled.groups, from, steps_left, [&](auto* data, auto* context) {
        return run(compiled.narrow.get(), units_of<Narrow>(text), text.size(), from, PCRE2_NO_UTF_CHECK, data, context);
    });
}

Pcre2Matcher::Offsets Pcre2Matcher::match(const Pcre2Code& code, const WideText& text, std::size_t from,
                                          std::int64_t& steps_left) {
    const Pcre2Code::Compiled& compiled = *code.compiled_;
    Matching<Wide>& wide = memory_->wide ? *memory_->wide : memory_->wide.emplace();
    return wide.match(compiled.groups, from, steps_left, [&](auto* data, auto* context) {
        return pcre2_match_32(compiled.wide.get(), units_of<Wide>(text), text.size(), from, PCRE2_NO_UTF_CHECK, data,
                              context);
    });
}

void Pcre2Matcher::shrink() {
    memory_->narrow.shrink();
    if (memory_->wide) memory_->wide->shrink();
}

}  // namespace lathe::xpath
