// Reads the pictures of dates and times (Functions and Operators §9.8.4.1 and §9.8.4.2).
#include "xpath/text/pictures/date_picture.hpp"

#include <algorithm>
#include <charconv>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/text/pictures/format_limit.hpp"

namespace lathe::xpath {
namespace {

constexpr std::string_view malformed = "FOFD1340";
constexpr std::size_t unbounded = DateMarker::unbounded;

bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

class MarkerReader {
public:
    // `text` is what stands between the brackets.
    explicit MarkerReader(std::string_view text) : text_(text) { std::erase_if(text_, tree::is_space); }

    DateMarker read() {
        if (text_.empty() || !is_one_of(text_.front(), "YMDdFWwHhPmsfZzCE"))
            fail("does not start with one of the letters Y M D d F W w H h P m s f Z z C E");
        marker_.component = text_.front();
        std::string_view token = std::string_view(text_).substr(1);
        if (const std::size_t comma = token.rfind(','); comma != std::string_view::npos) {
            read_width(token.substr(comma + 1));
            token = token.substr(0, comma);
        }
        FormatModifier modifier;
        if (token.size() > 1 && is_one_of(token.back(), "atco")) {
            modifier = {.is_ordinal = token.back() == 'o', .is_traditional = token.back() == 't'};
            token.remove_suffix(1);
        }
        if (marker_.component == 'f') {
            read_fraction(token);
        } else if (is_one_of(marker_.component, "Zz")) {
            read_zone(token);
            marker_.zero_is_z = modifier.is_traditional;
        } else {
            read_number_or_name(token, modifier);
        }
        return std::move(marker_);
    }

private:
    [[noreturn]] void fail(std::string_view fault) const {
        tree::raise_error(malformed, "the marker " + tree::in_quotes("[" + text_ + "]") + " " + std::string(fault));
    }

    std::size_t read_bound(std::string_view text, std::size_t absent) const {
        if (text == "*") return absent;
        if (text.empty() || !std::ranges::all_of(text, tree::is_digit))
            fail("has a malformed width after its last comma; write one such as 2, 2-4 or *-3");
        std::size_t width = unbounded;  // What is too large to read leaves this.
        std::from_chars(text.data(), text.data() + text.size(), width);
        if (width == 0) fail("has a width of zero");
        return width;
    }

    void read_width(std::string_view text) {
        const std::size_t dash = text.find('-');
        has_width_ = true;
        marker_.least_width = read_bound(text.substr(0, dash), 0);
        if (dash != std::string_view::npos) marker_.most_width = read_bound(text.substr(dash + 1), unbounded);
        if (marker_.most_width < marker_.least_width) fail("has a maximum width below its minimum");
    }

    bool read_name(std::string_view token) {
        if (token != "n" && token != "N" && token != "Nn") return false;
        marker_.form = DateMarker::Form::name;
        marker_.letter_case = token == "n" ? LetterCase::lower : token == "N" ? LetterCase::upper : LetterCase::title;
        return true;
    }

    void widen_digits() {
        std::size_t& width = marker_.number.pattern.style.minimum_width;
        width = std::max(width, marker_.least_width);
    }

    // §9.8.4.5.
    void read_fraction(std::string_view token) {
        marker_.number.pattern = read_digit_pattern(token, Side::fraction, malformed).value_or(DigitPattern{});
        const std::size_t signs = marker_.number.pattern.signs;
        if (has_width_) {
            marker_.most_width = std::max(marker_.most_width, signs);
        } else if (signs > 1) {
            marker_.most_width = signs;
        }
        widen_digits();
    }

    // §9.8.4.6. The digits are also what stands in for a name or letter that an offset lacks.
    void read_zone(std::string_view token) {
        if (token == "Z") marker_.form = DateMarker::Form::military_letter;
        if (read_name(token) && token == "Nn") marker_.letter_case = LetterCase::unchanged;
        // As in XSLT 2.0, a width of one or two asks for minutes only where they are not zero.
        if (token.empty() && marker_.most_width <= 2) token = marker_.most_width == 1 ? "1" : "01";
        marker_.number = {token, {}, malformed};
        if (!marker_.number.is_decimal()) marker_.number = {"01:01", {}, malformed};
    }

    // §9.8.4.3, §9.8.4.4 and §9.8.4.7. What a component cannot have gives way to its default.
    void read_number_or_name(std::string_view token, const FormatModifier& modifier) {
        const char component = marker_.component;
        if (is_one_of(component, "MFPCE") && read_name(token)) {
            if (is_one_of(component, "CE") && token == "Nn") marker_.letter_case = LetterCase::unchanged;
            return;
        }
        marker_.number = {token, modifier, malformed};
        if (is_one_of(component, "PCE") || (component == 'F' && !marker_.number.is_known())) {
            read_name("n");
            if (is_one_of(component, "CE")) marker_.letter_case = LetterCase::unchanged;
            return;
        }
        if (!marker_.number.is_known()) marker_.number = {is_one_of(component, "ms") ? "01" : "1", modifier, malformed};
        if (marker_.number.is_decimal()) widen_digits();
        const std::size_t signs = marker_.number.pattern.signs;
        if (component == 'Y' && marker_.most_width == unbounded && signs > 1)
            marker_.most_width = std::max(signs, marker_.least_width);
    }

    std::string text_;
    DateMarker marker_;
    bool has_width_ = false;
};

}  // namespace

DatePicture::DatePicture(std::string_view picture) {
    check_format_size(picture, "the picture of a date or time");
    const auto fail = [&](const std::string& fault) {
        tree::raise_error(malformed, "the picture " + tree::in_quotes(picture) + " has " + fault);
    };
    std::size_t widths = 0;
    for (std::string_view rest = picture; !rest.empty();) {
        if (rest.starts_with("[[") || rest.starts_with("]]")) {
            end_ += rest.front();
            rest.remove_prefix(2);
        } else if (rest.starts_with('[')) {
            const std::size_t close = rest.find(']');
            if (close == std::string_view::npos) fail("a [ that is not closed; write [[ for a bracket");
            DateMarker& marker = markers_.emplace_back(MarkerReader(rest.substr(1, close - 1)).read());
            marker.before.swap(end_);
            if (marker.least_width > longest_format - widths)
                throw Error(ErrorCode::limit_exceeded, "the minimum widths in a picture exceed the limit of 10,000");
            widths += marker.least_width;
            rest.remove_prefix(close + 1);
        } else {
            if (rest.starts_with(']')) fail("a ] that closes nothing; write ]] for a bracket");
            end_ += rest.front();
            rest.remove_prefix(1);
        }
    }
}

}  // namespace lathe::xpath
