// Language-sensitive order for xsl:sort (XSLT 1.0 §10), as sort keys that compare bytewise.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "tree/memory/budget.hpp"
#include "tree/memory/buffer.hpp"

struct UCollator;

namespace lathe::xpath {

enum class CaseOrder : std::uint8_t { unspecified, upper_first, lower_first };

class Collator {
public:
    // An empty or unknown `lang` gives the root collation.
    Collator(std::string_view lang, CaseOrder case_order);
    // The order of the C library's locale for `lang`, which libxslt uses; nothing if no such locale is installed.
    static std::optional<Collator> of_system(std::string_view lang);
    // Safe to call from several threads. A key has no zero byte.
    void append_key(std::string_view text, tree::TextBuffer& out) const;

private:
    struct SystemLocale;
    Collator(std::shared_ptr<const SystemLocale> locale, std::shared_ptr<const tree::MemoryCharge> charge)
        : locale_(std::move(locale)), charge_(std::move(charge)) {}

    // One of the two is set.
    std::shared_ptr<UCollator> collator_;
    std::shared_ptr<const SystemLocale> locale_;
    std::shared_ptr<const tree::MemoryCharge> charge_;
};

}  // namespace lathe::xpath
