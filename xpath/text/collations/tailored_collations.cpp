#include "xpath/text/collations/tailored_collations.hpp"

#include <unicode/uchar.h>
#include <unicode/ucol.h>
#include <unicode/uscript.h>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <map>
#include <string>
#include <vector>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/unicode.hpp"
#include "xpath/text/collator.hpp"
#include "xpath/text/locale/icu_calls.hpp"
#include "xpath/text/pictures/format_limit.hpp"

namespace lathe::xpath {
namespace {

// It ends a part of a key, and is less than any byte that could continue that part.
constexpr char end_of_part = '\1';

// ICU's own comparison has a short cut for Latin text that can disagree with its keys (ICU-23016, ICU-21992).
class OrderedByKeys : public Collation {
public:
    int compare(std::string_view left, std::string_view right) const final {
        if (left == right) return 0;
        tree::TextBuffer keys;
        append_key(left, keys);
        const std::size_t middle = keys.size();
        append_key(right, keys);
        return keys.view().substr(0, middle).compare(keys.view().substr(middle));
    }
};

class IcuCollation final : public OrderedByKeys {
public:
    // ICU cannot leave out the fourth level and keep the fifth. For that, `ties` has the identical strength.
    explicit IcuCollation(Collator collator, std::optional<Collator> ties = {})
        : collator_(std::move(collator)), ties_(std::move(ties)) {}

    void append_key(std::string_view text, tree::TextBuffer& out) const override {
        collator_.append_key(text, out);
        if (!ties_) return;
        out.push_back(end_of_part);
        tree::append_normalized(text, tree::NormalForm::nfd, out);
    }
    std::optional<std::string_view> find(std::string_view text, std::string_view part, Where where) const override {
        return (ties_ ? *ties_ : collator_).find(text, part, where);
    }

private:
    Collator collator_;
    std::optional<Collator> ties_;
};

// Runs of digits compare as numbers, and the runs between them by a collator or else by their code points.
class Alphanumeric final : public OrderedByKeys {
public:
    explicit Alphanumeric(std::optional<Collator> collator) : collator_(std::move(collator)) {}

    void append_key(std::string_view text, tree::TextBuffer& out) const override {
        constexpr std::string_view digits = "0123456789";
        const auto take = [&](std::size_t size) {
            const std::string_view run = text.substr(0, size);
            text.remove_prefix(run.size());
            return run;
        };
        while (!text.empty()) {
            const std::string_view words = take(text.find_first_of(digits));
            collator_ ? collator_->append_key(words, out) : out.append(words);
            out.push_back(end_of_part);
            if (text.empty()) break;
            take(text.find_first_not_of('0'));
            const std::string_view number = take(text.find_first_not_of(digits));
            const std::string size = std::to_string(number.size());
            out.push_back(static_cast<char>('0' + size.size()));
            out.append(size);
            out.append(number);
        }
    }
    std::optional<std::string_view> find(std::string_view /*text*/, std::string_view /*part*/,
                                         Where /*where*/) const override {
        tree::raise_error("FOCH0004", "an alphanumeric collation cannot match substrings");
    }

private:
    std::optional<Collator> collator_;
};

void for_each_field(std::string_view text, std::string_view separators, const auto& visit) {
    for (std::size_t size = 0; !text.empty(); text.remove_prefix(std::min(size + 1, text.size()))) {
        size = std::min(text.find_first_of(separators), text.size());
        if (size != 0) visit(text.substr(0, size));
    }
}

// The parameters of a URI, each of which is taken once. Of two with one keyword the last wins.
class Parameters {
public:
    template <class T>
    using Choices = std::initializer_list<std::pair<std::string_view, T>>;

    Parameters(std::string_view query, std::string_view separators) {
        check_format_size(query, "the URI of a collation");
        for_each_field(query, separators, [&](std::string_view field) {
            const std::string_view keyword = field.substr(0, field.find('='));
            values_[keyword] = field.substr(std::min(keyword.size() + 1, field.size()));
        });
    }

    std::optional<std::string_view> take(std::string_view keyword) {
        const auto entry = values_.extract(keyword);
        return entry ? std::optional(entry.mapped()) : std::nullopt;
    }
    template <class T>
    std::optional<T> take(std::string_view keyword, Choices<T> choices) {
        const std::optional<std::string_view> value = take(keyword);
        if (!value) return std::nullopt;
        for (const auto& [name, choice] : choices) {
            if (name == *value) return choice;
        }
        object_to(keyword, *value);
        return std::nullopt;
    }
    std::optional<UColAttributeValue> take_switch(std::string_view keyword) {
        return take<UColAttributeValue>(keyword, {{"yes", UCOL_ON}, {"no", UCOL_OFF}});
    }
    std::optional<UColAttributeValue> take_strength() {
        return take<UColAttributeValue>("strength", {{"primary", UCOL_PRIMARY},
                                                     {"1", UCOL_PRIMARY},
                                                     {"secondary", UCOL_SECONDARY},
                                                     {"2", UCOL_SECONDARY},
                                                     {"tertiary", UCOL_TERTIARY},
                                                     {"3", UCOL_TERTIARY},
                                                     {"quaternary", UCOL_QUATERNARY},
                                                     {"4", UCOL_QUATERNARY},
                                                     {"identical", UCOL_IDENTICAL},
                                                     {"5", UCOL_IDENTICAL}});
    }

    void object_to(std::string_view keyword, std::string_view value) const {
        if (!is_strict) return;
        tree::raise_error("FOCH0002", "there is no collation with " +
                                          tree::in_quotes(std::string(keyword) + "=" + std::string(value)));
    }
    void object_to_the_rest() const {
        for (const auto& [keyword, value] : values_) object_to(keyword, value);
    }

    bool is_strict = true;

private:
    std::map<std::string_view, std::string_view> values_;
};

void set(Collator& collator, UColAttribute attribute, std::optional<UColAttributeValue> value) {
    UErrorCode status = U_ZERO_ERROR;
    if (value) ucol_setAttribute(collator.handle(), attribute, *value, &status);
    if (!has_succeeded(status)) tree::raise_error("FOCH0002", std::string("cannot collate: ") + u_errorName(status));
}

// In the order of UColReorderCode.
constexpr std::array<std::string_view, 5> character_groups{"space", "punct", "symbol", "currency", "digit"};

std::int32_t reorder_code(std::string_view name) {
    const auto* const group = std::ranges::find(character_groups, name);
    if (group != character_groups.end())
        return UCOL_REORDER_CODE_FIRST + static_cast<std::int32_t>(group - character_groups.begin());
    return name.size() == 4 ? u_getPropertyValueEnum(UCHAR_SCRIPT, std::string(name).c_str()) : UCHAR_INVALID_CODE;
}

bool set_order(Collator& collator, std::string_view names) {
    std::vector<std::int32_t> codes;
    for_each_field(names, ",", [&](std::string_view name) { codes.push_back(reorder_code(name)); });
    if (codes.empty() || std::ranges::count(codes, UCHAR_INVALID_CODE) != 0) return false;
    UErrorCode status = U_ZERO_ERROR;
    ucol_setReorderCodes(collator.handle(), codes.data(), static_cast<std::int32_t>(codes.size()), &status);
    return has_succeeded(status);
}

bool set_last_variable(Collator& collator, std::string_view group) {
    const std::int32_t code = reorder_code(group);
    if (code < UCOL_REORDER_CODE_SPACE || code > UCOL_REORDER_CODE_CURRENCY) return false;
    UErrorCode status = U_ZERO_ERROR;
    ucol_setMaxVariable(collator.handle(), static_cast<UColReorderCode>(code), &status);
    return has_succeeded(status);
}

bool has_version(Collator& collator, std::string_view version) {
    std::array<std::uint8_t, U_MAX_VERSION_LENGTH> own{};
    ucol_getUCAVersion(collator.handle(), own.data());
    std::string written;
    return std::ranges::any_of(own, [&](std::uint8_t number) {
        return (written += (written.empty() ? "" : ".") + std::to_string(number)) == version;
    });
}

}  // namespace

std::unique_ptr<const Collation> make_uca_collation(std::string_view query) {
    Parameters parameters(query, ";");
    parameters.is_strict = parameters.take("fallback") == "no";
    const std::optional<std::string_view> lang = parameters.take("lang");
    if (lang && parameters.is_strict && lang != "und" && !find_locale(*lang)) parameters.object_to("lang", *lang);
    Collator collator(lang.value_or(""), CaseOrder::unspecified);

    const auto apply = [&](std::string_view keyword, bool (*attempt)(Collator&, std::string_view)) {
        const std::optional<std::string_view> value = parameters.take(keyword);
        if (value && !attempt(collator, *value)) parameters.object_to(keyword, *value);
    };
    apply("version", has_version);
    apply("maxVariable", set_last_variable);
    apply("reorder", set_order);
    set(collator, UCOL_FRENCH_COLLATION, parameters.take_switch("backwards"));
    set(collator, UCOL_NORMALIZATION_MODE, parameters.take_switch("normalization"));
    set(collator, UCOL_CASE_LEVEL, parameters.take_switch("caseLevel"));
    set(collator, UCOL_NUMERIC_COLLATION, parameters.take_switch("numeric"));
    set(collator, UCOL_CASE_FIRST,
        parameters.take<UColAttributeValue>("caseFirst", {{"upper", UCOL_UPPER_FIRST}, {"lower", UCOL_LOWER_FIRST}}));

    enum class Noise : std::uint8_t { counts, shifted, blanked };
    const std::optional<Noise> noise = parameters.take<Noise>(
        "alternate", {{"non-ignorable", Noise::counts}, {"shifted", Noise::shifted}, {"blanked", Noise::blanked}});
    if (noise) set(collator, UCOL_ALTERNATE_HANDLING, noise == Noise::counts ? UCOL_NON_IGNORABLE : UCOL_SHIFTED);
    const UColAttributeValue strength = parameters.take_strength().value_or(UCOL_TERTIARY);
    set(collator, UCOL_STRENGTH, noise == Noise::blanked ? std::min(strength, UCOL_TERTIARY) : strength);
    parameters.object_to_the_rest();

    std::optional<Collator> ties;
    if (noise == Noise::blanked && strength == UCOL_IDENTICAL)
        set(ties.emplace(lang.value_or(""), CaseOrder::unspecified), UCOL_STRENGTH, UCOL_IDENTICAL);
    return std::make_unique<IcuCollation>(std::move(collator), std::move(ties));
}

// Saxon takes these from Java, where spaces and hyphens count only as much as accents do.
std::unique_ptr<const Collation> make_saxon_collation(std::string_view query) {
    Parameters parameters(query, ";&");
    for (const std::string_view keyword : {"class", "rules"}) {
        if (const auto value = parameters.take(keyword)) parameters.object_to(keyword, *value);
    }
    enum class Digits : std::uint8_t { characters, numbers, numbers_and_code_points };
    const std::optional<Digits> digits = parameters.take<Digits>(
        "alphanumeric",
        {{"no", Digits::characters}, {"yes", Digits::numbers}, {"codepoint", Digits::numbers_and_code_points}});
    if (digits == Digits::numbers_and_code_points) return std::make_unique<Alphanumeric>(std::nullopt);

    Collator collator =
        Collator::with_rules(parameters.take("lang").value_or(""), u"&[last primary ignorable]<<' '<<'-'");
    std::optional<UColAttributeValue> strength = parameters.take_strength();
    if (!strength && parameters.take_switch("ignore-modifiers") == UCOL_ON) strength = UCOL_PRIMARY;
    if (!strength && parameters.take_switch("ignore-case") == UCOL_ON) strength = UCOL_SECONDARY;
    const auto first = parameters.take<UColAttributeValue>(
        "case-order",
        {{"upper-first", UCOL_UPPER_FIRST}, {"lower-first", UCOL_LOWER_FIRST}, {"#default", UCOL_DEFAULT}});
    set(collator, UCOL_CASE_FIRST, first);
    set(collator, UCOL_STRENGTH, first.value_or(UCOL_DEFAULT) == UCOL_DEFAULT ? strength : UCOL_TERTIARY);
    set(collator, UCOL_NORMALIZATION_MODE,
        parameters.take<UColAttributeValue>("decomposition",
                                            {{"none", UCOL_OFF}, {"standard", UCOL_ON}, {"full", UCOL_ON}}));
    if (digits == Digits::numbers) return std::make_unique<Alphanumeric>(std::move(collator));
    return std::make_unique<IcuCollation>(std::move(collator));
}

}  // namespace lathe::xpath
