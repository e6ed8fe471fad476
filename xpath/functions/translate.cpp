// translate() (XPath 1.0 §4.2) by table: an array for ASCII and a sorted list for the rest.
#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "tree/text/characters.hpp"
#include "xpath/functions/tables.hpp"

namespace lathe::xpath {
namespace {

class Translation {
public:
    Translation() { assign({}, {}); }

    void assign(std::string_view from, std::string_view to) {
        from_ = tree::TextBuffer(from);
        to_ = tree::TextBuffer(to);
        std::iota(ascii_.begin(), ascii_.end(), char32_t{0});
        others_.clear();
        growth_ = 1;
        std::array<bool, 128> seen{};
        const char* target = to.data();
        for (const char* source = from.data(); source != from.data() + from.size();) {
            const char32_t c = tree::decode_utf8(source);
            const char32_t replacement = target != to.data() + to.size() ? tree::decode_utf8(target) : removed;
            if (replacement >= 0x80 && replacement != removed) growth_ = 4;
            if (c >= 0x80) {
                others_.emplace_back(c, replacement);
            } else if (!std::exchange(seen[c], true)) {
                ascii_[c] = replacement;
            }
        }
        // Of repeated characters the first counts.
        std::ranges::stable_sort(others_, {}, &Pair::first);
    }

    bool is(std::string_view from, std::string_view to) const { return from == from_.view() && to == to_.view(); }

    std::string_view apply(std::string_view text, Environment& env) const {
        char* const begin = env.scratch.allocate_array<char>(text.size() * growth_);
        char* out = begin;
        for (const char* at = text.data(); at != text.data() + text.size();) {
            const char32_t c = replace(tree::decode_utf8(at));
            if (c < 0x80) {
                *out++ = static_cast<char>(c);
            } else if (c != removed) {
                out += tree::encode_utf8(c, out);
            }
        }
        return {begin, out};
    }

private:
    using Pair = std::pair<char32_t, char32_t>;
    static constexpr char32_t removed = 0x110000;

    char32_t replace(char32_t c) const {
        if (c < 0x80) return ascii_[c];
        const auto found = std::ranges::lower_bound(others_, c, {}, &Pair::first);
        return found != others_.end() && found->first == c ? found->second : c;
    }

    tree::TextBuffer from_;
    tree::TextBuffer to_;
    std::array<char32_t, 128> ascii_{};
    std::vector<Pair, tree::BlockAllocator<Pair>> others_;
    std::size_t growth_ = 1;
};

class FixedTranslate final : public StringExpr {
public:
    FixedTranslate(const Expr* text, const Translation* translation) : text_(text), translation_(translation) {}
    std::string_view string(const Context& context) const override {
        return translation_->apply(text_->string(context), context.env);
    }

private:
    const Expr* text_;
    const Translation* translation_;
};

}  // namespace

// Alphabets are usually variables that never change, so each call keeps its latest table. Plain code may be freed
// before the run ends, so nothing is kept by its address.
Value translate(const Call& call) {
    const std::string_view text = call.string(0);
    const std::string_view from = call.string(1);
    const std::string_view to = call.string(2);
    if (text.empty()) return Value::of_string(text);
    static constexpr char all_plain_calls = 0;
    const void* const owner = call.site.context->optimize ? static_cast<const void*>(&call.site) : &all_plain_calls;
    auto& translation = call.env().caches().get<Translation>(owner);
    if (!translation.is(from, to)) translation.assign(from, to);
    return Value::of_string(translation.apply(text, call.env()));
}

Expr* specialize_translate(const Binding& binding) {
    const auto from = binding.literal(1);
    const auto to = binding.literal(2);
    if (!from || !to) return nullptr;
    auto* translation = binding.storage.own<Translation>();
    translation->assign(*from, *to);
    return binding.storage.make<FixedTranslate>(binding.arguments[0], translation);
}

}  // namespace lathe::xpath
