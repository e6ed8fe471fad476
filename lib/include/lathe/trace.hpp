// Watching a transformation as it runs: enough for a profiler, a coverage tool or a debugger.
#pragma once

#include <cstdint>
#include <string_view>

#include "lathe/context.hpp"

namespace lathe {

/// A template, function or attribute set. Its address identifies it for as long as the stylesheet lives.
struct TemplateInfo {
    std::string_view name{};  ///< The attributes as written; empty where absent.
    std::string_view match{};
    std::string_view mode{};
    std::string_view file{};
    std::uint32_t line = 0;
};

/// The run waits for each call, and ends with whatever one throws. Enters and leaves nest; after an error nothing
/// is left, unless it comes within xsl:try. A template that ends in a call to another is left before that one is
/// entered.
class TraceListener {
public:
    TraceListener() = default;
    TraceListener(const TraceListener&) = delete;
    TraceListener& operator=(const TraceListener&) = delete;
    virtual ~TraceListener() = default;

    /// Its parameters are in scope from its first instruction.
    virtual void enter_template(const TemplateInfo& /*which*/, Context& /*context*/) {}
    virtual void leave_template(const TemplateInfo& /*which*/) {}
    /// For each instruction, literal result element and extension element.
    virtual void enter_instruction(Context& /*context*/) {}
    virtual void leave_instruction(Node /*instruction*/) {}
};

}  // namespace lathe
