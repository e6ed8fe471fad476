// Language-sensitive order, for xsl:sort (XSLT 1.0 §10) and for the collations of XPath 3.1.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "tree/memory/budget.hpp"
#include "tree/memory/buffer.hpp"
#include "xpath/text/collation.hpp"

struct UCollator;

namespace lathe::xpath {

enum class CaseOrder : std::uint8_t { unspecified, upper_first, lower_first };

class Collator {
public:
    // An empty or unknown `lang` gives the root collation.
    Collator(std::string_view lang, CaseOrder case_order);
    // The order of the C library's locale for `lang`, which libxslt uses; nothing if no such locale is installed.
    static std::optional<Collator> of_system(std::string_view lang);
    // The language's order, changed by `rules` in ICU's syntax. Those of Chinese, Japanese and Korean would take too
    // long to rebuild, and stay as they are.
    static Collator with_rules(std::string_view lang, std::u16string_view rules);

    // For settings, which come before any use.
    UCollator* handle() { return collator_.get(); }

    // These are safe to call from several threads. Keys compare bytewise, and have no zero byte.
    void append_key(std::string_view text, tree::TextBuffer& out) const;
    // As Collation's. Not for the system's locales.
    std::optional<std::string_view> find(std::string_view text, std::string_view part, Collation::Where where) const;

private:
    static void check_size(std::string_view text);

    struct SystemLocale;
    Collator(std::shared_ptr<const SystemLocale> locale, std::shared_ptr<const tree::MemoryCharge> charge)
        : locale_(std::move(locale)), charge_(std::move(charge)) {}

    // One of the two is set.
    std::shared_ptr<UCollator> collator_;
    std::shared_ptr<const SystemLocale> locale_;
    std::shared_ptr<const tree::MemoryCharge> charge_;
};

}  // namespace lathe::xpath
