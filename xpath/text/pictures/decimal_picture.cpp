// Reads format-number() pictures by the grammar of JDK 1.1's DecimalFormat:
//
//   picture    = subpicture [';' subpicture]
//   subpicture = prefix '#'* '0'* ['.' '0'* '#'*] suffix     with grouping separators among the integer digits
//
// Of the second subpicture only the prefix and suffix count.
#include <array>
#include <string>

#include "lathe/error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/text/pictures/decimal_format.hpp"
#include "xpath/text/pictures/format_limit.hpp"

namespace lathe::xpath {
namespace {

constexpr char32_t end_of_picture = 0;
constexpr char32_t currency_sign = 0xA4;

class PictureReader {
public:
    PictureReader(std::string_view picture, const DecimalSymbols& symbols, bool compat)
        : rest_(picture), symbols_(symbols), compat_(compat) {
        advance();
    }

    // The first fault found, or empty.
    std::string_view fault() const { return fault_; }

    void read_positive(Subpicture& positive) {
        read_affix(positive.prefix, positive);
        read_number(positive);
        read_suffix(positive);
    }

    // Tells whether there is a second subpicture.
    bool read_negative(Subpicture& negative) {
        if (!accept(symbols_.pattern_separator) || (at_end() && !compat_)) return false;
        const double multiplier = negative.multiplier;
        negative.prefix.clear();
        negative.suffix.clear();
        has_multiplier_ = false;
        read_affix(negative.prefix, negative);
        while (is_number_symbol() || (compat_ && current_ == symbols_.pattern_separator)) advance();
        read_suffix(negative);
        if (!at_end()) fail("it has more than one pattern separator");
        if (!compat_) negative.multiplier = multiplier;
        return true;
    }

private:
    bool at_end() const { return current_ == end_of_picture; }
    void advance() {
        const char* at = rest_.data();
        current_ = rest_.empty() ? end_of_picture : tree::decode_utf8(at);
        current_text_ = rest_.substr(0, static_cast<std::size_t>(at - rest_.data()));
        rest_.remove_prefix(current_text_.size());
    }
    bool accept(char32_t symbol) {
        if (current_ != symbol || at_end()) return false;
        advance();
        return true;
    }
    void fail(std::string_view fault) {
        if (fault_.empty()) fault_ = fault;
    }
    // For the faults that libxslt overlooks.
    void object(std::string_view fault) {
        if (!compat_) fail(fault);
    }
    bool is_number_symbol() const {
        return !at_end() && (current_ == symbols_.digit || current_ == symbols_.zero_digit ||
                             current_ == symbols_.decimal_separator || current_ == symbols_.grouping_separator);
    }
    void copy_to(std::string& affix) {
        affix += current_text_;
        advance();
    }

    void read_affix(std::string& affix, Subpicture& subpicture) {
        while (!at_end() && !is_number_symbol() && current_ != symbols_.pattern_separator) {
            if (accept('\'')) {
                read_quoted(affix);
                continue;
            }
            if (current_ == symbols_.percent || current_ == symbols_.per_mille) {
                if (has_multiplier_) fail("it has more than one percent or per-mille sign");
                has_multiplier_ = true;
                subpicture.multiplier = current_ == symbols_.percent ? 100 : 1000;
            }
            if (current_ == currency_sign) object("it has a currency sign, which XSLT 1.0 forbids");
            copy_to(affix);
        }
    }

    // For libxslt a quote escapes one character and is not closed.
    void read_quoted(std::string& affix) {
        if (!at_end() && (compat_ || current_ == '\'')) {
            copy_to(affix);
            return;
        }
        while (!at_end()) {
            if (accept('\'') && current_ != '\'') return;
            copy_to(affix);
        }
        fail("a quote is not closed; write '' for an apostrophe");
    }

    void read_suffix(Subpicture& subpicture) {
        read_affix(subpicture.suffix, subpicture);
        if (current_ == symbols_.decimal_separator) fail("it has a decimal separator after the number");
        if (is_number_symbol()) fail("its suffix has a digit or grouping separator; put that in quotes");
    }

    void read_number(Subpicture& subpicture) {
        const std::size_t integer_digits = read_integer_part(subpicture);
        const bool has_point = accept(symbols_.decimal_separator);
        read_fraction_part(subpicture);
        const bool has_fraction = subpicture.maximum_fraction_digits != 0;
        subpicture.always_shows_point = has_point && !has_fraction;
        if (integer_digits == 0 && !has_fraction) object("it has no digit sign");
        if (subpicture.fraction.minimum_width != 0 || subpicture.integer.minimum_width != 0) return;
        // The JDK reads ".##" as ".0#".
        (integer_digits == 0 && has_fraction ? subpicture.fraction : subpicture.integer).minimum_width = 1;
    }

    std::size_t read_integer_part(Subpicture& subpicture) {
        std::size_t digits = 0;
        bool grouped = false;
        subpicture.integer.minimum_width = 0;
        for (; is_number_symbol() && current_ != symbols_.decimal_separator; advance()) {
            if (current_ == symbols_.digit) {
                if (subpicture.integer.minimum_width != 0) fail("an optional digit follows a zero digit");
            } else if (current_ == symbols_.zero_digit) {
                ++subpicture.integer.minimum_width;
            } else {
                grouped = true;
                subpicture.integer.group_size = 0;
                continue;
            }
            ++digits;
            if (grouped) ++subpicture.integer.group_size;
        }
        if (grouped && subpicture.integer.group_size == 0) object("no digit follows a grouping separator");
        return digits;
    }

    void read_fraction_part(Subpicture& subpicture) {
        std::size_t& minimum = subpicture.fraction.minimum_width;
        std::size_t& maximum = subpicture.maximum_fraction_digits;
        minimum = maximum = 0;
        for (; is_number_symbol() && current_ != symbols_.decimal_separator; advance()) {
            if (current_ == symbols_.zero_digit) {
                if (minimum != maximum) fail("a zero digit follows an optional digit in the fraction");
                minimum = ++maximum;
            } else if (current_ == symbols_.digit) {
                ++maximum;
            } else {
                object("it has a grouping separator in the fraction");
            }
        }
    }

    std::string_view rest_;
    std::string_view current_text_;
    char32_t current_ = end_of_picture;
    const DecimalSymbols& symbols_;
    bool compat_;
    bool has_multiplier_ = false;
    std::string_view fault_;
};

}  // namespace

DecimalPicture::DecimalPicture(std::string_view picture, const DecimalSymbols& symbols, bool compat)
    : symbols_(&symbols), compat_(compat) {
    check_format_size(picture, "the format-number() picture");
    PictureReader reader(picture, symbols, compat);
    reader.read_positive(positive_);
    if (!reader.fault().empty()) positive_ = {};
    negative_ = positive_;
    bool has_negative = reader.fault().empty() && reader.read_negative(negative_);
    if (const std::string_view fault = reader.fault(); !fault.empty()) {
        if (!compat) {
            throw Error(ErrorCode::evaluation, "the format-number() picture \"" + std::string(picture) +
                                                   "\" is malformed: " + std::string(fault) +
                                                   " (--compat tolerates this)");
        }
        negative_ = {};
        has_negative = false;
    }
    for (Subpicture* const subpicture : {&positive_, &negative_}) {
        subpicture->integer.zero = subpicture->fraction.zero = symbols.zero_digit;
        subpicture->integer.group_separator = symbols.grouping_separator;
    }
    if (has_negative) return;
    std::array<char, 4> minus{};
    negative_.prefix.insert(0, minus.data(), tree::encode_utf8(symbols.minus_sign, minus.data()));
}

}  // namespace lathe::xpath
