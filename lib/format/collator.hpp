// Language-sensitive order for xsl:sort (XSLT 1.0 §10), as sort keys that compare bytewise.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "tree/buffer.hpp"

struct UCollator;

namespace lathe::format {

enum class CaseOrder : std::uint8_t { unspecified, upper_first, lower_first };

class Collator {
public:
    // An empty or unknown `lang` gives the root collation.
    Collator(std::string_view lang, CaseOrder case_order);
    // Safe to call from several threads. A key has no zero byte.
    void append_key(std::string_view text, tree::TextBuffer& out) const;

private:
    std::unique_ptr<UCollator, void (*)(UCollator*)> collator_;
};

}  // namespace lathe::format
