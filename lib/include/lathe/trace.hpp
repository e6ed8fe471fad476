// Watching a transformation as it runs.
#pragma once

#include <cstdint>
#include <string_view>

namespace lathe {

/// A template of a stylesheet. Its address identifies it for as long as the stylesheet lives.
struct TemplateInfo {
    std::string_view name{};  ///< The attributes as written; empty where absent.
    std::string_view match{};
    std::string_view mode{};
    std::string_view file{};
    std::uint32_t line = 0;
};

class TraceListener {
public:
    TraceListener() = default;
    TraceListener(const TraceListener&) = delete;
    TraceListener& operator=(const TraceListener&) = delete;
    virtual ~TraceListener() = default;

    /// Calls nest. A template that ends in a call to another is left before that one is entered.
    virtual void enter_template(const TemplateInfo& /*which*/) {}
    virtual void leave_template(const TemplateInfo& /*which*/) {}
};

}  // namespace lathe
