// The public Writer: checks what the user's code writes, and passes it to where instructions write.
#pragma once

#include <string>

#include "lathe/writer.hpp"
#include "lib/runtime/output.hpp"

namespace lathe::engine {

class CheckedWriter final : public lathe::Writer {
public:
    CheckedWriter(Output& output, xpath::Environment& env) : output_(output), env_(env) {}

    void start_element(std::string_view name, std::string_view uri) override;
    void end_element() override;
    void attribute(std::string_view name, std::string_view value, std::string_view uri) override;
    void declare_namespace(std::string_view prefix, std::string_view uri) override;
    void text(std::string_view text) override;
    void comment(std::string_view text) override;
    void processing_instruction(std::string_view target, std::string_view data) override;
    void copy(lathe::Node node) override;

    // Throws if an element that it started is still open.
    void finish() const;

private:
    std::string_view checked(std::string_view text, std::string_view what);
    const Name& checked_name(std::string_view name, std::string_view uri);
    ResultWriter& open_start_tag(std::string_view what);

    Output& output_;
    xpath::Environment& env_;
    std::size_t open_elements_ = 0;
    std::string terminated_;  // The check of characters reads up to a final null.
};

}  // namespace lathe::engine
