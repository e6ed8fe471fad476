// --verbose and --profile, which follow a transformation from template to template.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "console.hpp"

namespace lathe::cli {

class Watcher final : public TraceListener {
public:
    // If `verbose`, each template and instruction is logged as it is entered.
    Watcher(Console& console, bool verbose) : console_(console), verbose_(verbose) {}

    void enter_template(const TemplateInfo& which, lathe::Context& context) override;
    void enter_instruction(lathe::Context& context) override;
    void leave_template(const TemplateInfo& which) override;

    // A row for each template that ran, by the time spent in it and not in those that it called.
    std::string profile() const;

private:
    using Clock = std::chrono::steady_clock;
    struct Cost {
        const TemplateInfo* which = nullptr;
        std::uint64_t calls = 0;
        Clock::duration time{};
    };

    void charge_innermost();

    Console& console_;
    bool verbose_;
    std::unordered_map<const TemplateInfo*, Cost> costs_;
    std::vector<Cost*> stack_;
    Clock::time_point last_event_;
};

}  // namespace lathe::cli
