// A Receiver that passes every event on to another, which it owns. Override the events to change.
#pragma once

#include <memory>
#include <utility>

#include "lathe/error.hpp"
#include "lathe/receiver.hpp"

namespace lathe {

class ReceiverFilter : public Receiver {
public:
    explicit ReceiverFilter(std::unique_ptr<Receiver> next) : next_(std::move(next)) {
        if (next_ == nullptr) throw Error(ErrorCode::invalid_argument, "a filter needs a receiver to pass events to");
    }

    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        next_->start_element(name, namespaces, attributes);
    }
    void end_element(const Name& name) override { next_->end_element(name); }
    void text(std::string_view text) override { next_->text(text); }
    void unescaped_text(std::string_view text) override { next_->unescaped_text(text); }
    void comment(std::string_view text) override { next_->comment(text); }
    void processing_instruction(std::string_view target, std::string_view data) override {
        next_->processing_instruction(target, data);
    }
    /// An override must pass this on too, or the end of the output is never written.
    void end_document() override { next_->end_document(); }

protected:
    Receiver& next() { return *next_; }

private:
    std::unique_ptr<Receiver> next_;
};

}  // namespace lathe
