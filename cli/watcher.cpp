#include "watcher.hpp"

#include <algorithm>
#include <array>
#include <tuple>

namespace lathe::cli {
namespace {

std::string place(const TemplateInfo& which) { return std::string(which.file) + ":" + std::to_string(which.line); }

std::string place(Node node) {
    const Location location = node.location();
    return location.line != 0 ? " at " + location.file + ":" + std::to_string(location.line) : "";
}

std::string indentation(std::size_t depth) {
    constexpr std::size_t deepest = 40;
    std::string spaces(2 * std::min(depth, deepest), ' ');
    return spaces;
}

std::string describe(Node node) {
    const std::string name(node.name().qualified);
    switch (node.kind()) {
    case NodeKind::root: return "/";
    case NodeKind::attribute: return "@" + name;
    case NodeKind::text: return "text()";
    case NodeKind::comment: return "comment()";
    case NodeKind::processing_instruction: return "processing-instruction('" + name + "')";
    case NodeKind::namespace_node: return "namespace::" + name;
    default: return "<" + name + ">";
    }
}

std::string log_line(const TemplateInfo& which, Node node) {
    std::string line = "template";
    for (const auto& [name, value] : {std::pair{"name", which.name}, {"match", which.match}, {"mode", which.mode}}) {
        if (!value.empty()) line.append(" ").append(name).append("=\"").append(value).append("\"");
    }
    line += " at " + place(which);
    // A function has no context item, and that of a template need not be a node.
    if (node) line += ", on " + describe(node) + place(node);
    return line + "\n";
}

// The columns of xsltproc's table, and then the template's place.
std::string table_row(const std::array<std::string, 7>& cells, std::string_view where) {
    constexpr std::array<std::size_t, 7> ends{6, 26, 46, 56, 66, 76, 83};
    std::string row;
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const std::size_t needed = row.size() + cells[i].size();
        row.append(needed < ends[i] ? ends[i] - needed : std::min<std::size_t>(i, 1), ' ').append(cells[i]);
    }
    if (!where.empty()) row.append("  ").append(where);
    return row.substr(0, row.find_last_not_of(' ') + 1) + '\n';
}

std::string hundreds_of_microseconds(std::chrono::nanoseconds time) {
    const auto tenths = time.count() / 10'000;
    return std::to_string(tenths / 10) + "." + std::to_string(tenths % 10);
}

}  // namespace

void Watcher::charge_innermost() {
    const Clock::time_point now = Clock::now();
    if (!stack_.empty()) stack_.back()->time += now - last_event_;
    last_event_ = now;
}

void Watcher::enter_instruction(lathe::Context& context) {
    if (!verbose_) return;
    const Node instruction = context.instruction();
    console_.log(indentation(stack_.size()).append(instruction.name().qualified) + place(instruction) + "\n");
}

void Watcher::enter_template(const TemplateInfo& which, lathe::Context& context) {
    if (verbose_) console_.log(indentation(stack_.size()) + log_line(which, context.node()));
    charge_innermost();
    Cost& cost = costs_[&which];
    cost.which = &which;
    ++cost.calls;
    stack_.push_back(&cost);
}

void Watcher::leave_template(const TemplateInfo& /*which*/) {
    charge_innermost();
    stack_.pop_back();
}

std::string Watcher::profile() const {
    std::vector<Cost> costs;
    costs.reserve(costs_.size());
    for (const auto& entry : costs_) costs.push_back(entry.second);
    std::ranges::sort(costs, {}, [](const Cost& cost) { return std::tuple(-cost.time, cost.which->line); });

    std::string table = table_row({"number", "match", "name", "mode", "Calls", "Tot 100us", "Avg"}, "place");
    Cost total;
    std::size_t rank = 0;
    for (const auto& [which, calls, time] : costs) {
        table += table_row({std::to_string(rank++), std::string(which->match), std::string(which->name),
                            std::string(which->mode), std::to_string(calls), hundreds_of_microseconds(time),
                            hundreds_of_microseconds(time / static_cast<Clock::rep>(calls))},
                           place(*which));
        total.calls += calls;
        total.time += time;
    }
    return table +
           table_row({"", "Total", "", "", std::to_string(total.calls), hundreds_of_microseconds(total.time), ""}, {});
}

}  // namespace lathe::cli
