#include "xpath/functions/long_text.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <optional>

namespace lathe::xpath {
namespace {

class CountedText {
public:
    // Whether `part` starts in it. Then it is made to reach as far, since both lie in one string.
    bool takes(std::string_view part) {
        constexpr std::less<> before;
        if (before(part.begin(), text_.begin()) || !before(part.begin(), text_.end())) return false;
        if (before(text_.end(), part.end())) {
            text_ = {text_.begin(), part.end()};
            is_single_spaced_.reset();
        }
        return true;
    }
    void reset(std::string_view text) {
        text_ = text;
        counts_.clear();
        is_single_spaced_.reset();
    }

    std::size_t characters_before(const char* place) {
        const auto offset = static_cast<std::size_t>(place - text_.data());
        while (counts_.size() <= offset / block) count_next_block();
        return counts_[offset / block] + tree::count_characters(text_.substr(offset - offset % block, offset % block));
    }

    // The end, if there are too few.
    const char* after_characters(std::size_t count) {
        while (counts_.empty() || (counts_.back() <= count && counts_.size() * block <= text_.size()))
            count_next_block();
        const auto index = static_cast<std::size_t>(std::ranges::upper_bound(counts_, count) - counts_.begin()) - 1;
        const std::string_view rest = text_.substr(index * block);
        return rest.data() + tree::skip_characters(rest, count - counts_[index]);
    }

    bool is_single_spaced() {
        const auto needs_work = [](char c, char next) {
            return tree::is_space(c) && (c != ' ' || tree::is_space(next));
        };
        if (!is_single_spaced_) is_single_spaced_ = std::ranges::adjacent_find(text_, needs_work) == text_.end();
        return *is_single_spaced_;
    }

private:
    static constexpr std::size_t block = 128;

    void count_next_block() {
        const std::size_t done = counts_.size();
        counts_.push_back(done == 0 ? 0
                                    : counts_.back() + tree::count_characters(text_.substr((done - 1) * block, block)));
    }

    std::string_view text_;
    tree::Buffer<std::size_t> counts_;  // Of the characters that start before each block.
    std::optional<bool> is_single_spaced_;
};

// The latest few that lie in one document, or in one part of the scratch space.
struct CountedTexts {
    std::array<CountedText, 8> texts;
    std::size_t next = 0;
};

// Null when it is first met, since most strings are met only once.
CountedText* counted(std::string_view text, const Context& context) {
    Caches* const caches = context.env.caches(text, context.node.document);
    if (caches == nullptr) return nullptr;
    auto& known = caches->get<CountedTexts>(&counted_text);
    for (CountedText& each : known.texts) {
        if (each.takes(text)) return &each;
    }
    known.texts[known.next++ % known.texts.size()].reset(text);
    return nullptr;
}

}  // namespace

std::size_t count_long_text(std::string_view text, const Context& context) {
    CountedText* const whole = counted(text, context);
    if (whole == nullptr) return tree::count_characters(text);
    return whole->characters_before(text.data() + text.size()) - whole->characters_before(text.data());
}

std::size_t skip_in_long_text(std::string_view text, std::size_t count, const Context& context) {
    CountedText* const whole = counted(text, context);
    if (whole == nullptr) return tree::skip_characters(text, count);
    const char* const place = whole->after_characters(whole->characters_before(text.data()) + count);
    return std::min(static_cast<std::size_t>(place - text.data()), text.size());
}

bool is_long_text_single_spaced(std::string_view text, const Context& context) {
    CountedText* const whole = counted(text, context);
    return whole != nullptr && whole->is_single_spaced();
}

}  // namespace lathe::xpath
