#include "tree/serialize/cdata_filter.hpp"

#include <algorithm>
#include <utility>

#include "tree/placeholder.hpp"
#include "tree/text/characters.hpp"

namespace lathe::tree {

CdataFilter::CdataFilter(const OutputSettings& settings, std::unique_ptr<XmlEmitter> next)
    : settings_(settings), next_(std::move(next)) {
    listed_.push_back(false);
}

void CdataFilter::start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                                std::span<const Attribute> attributes) {
    close_section();
    listed_.push_back(is_listed(name, settings_.cdata_section_elements));
    next_->start_element(name, namespaces, attributes);
}

void CdataFilter::end_element(const Name& name) {
    close_section();
    listed_.pop_back();
    next_->end_element(name);
}

void CdataFilter::text(std::string_view text) {
    if (!listed_.back()) {
        next_->text(text);
    } else if (settings_.compat) {
        write_in_section(text);
    } else {
        // A carriage return, and a character that the encoding lacks, survive only as references between sections.
        while (!text.empty()) {
            std::string_view encodable = text.substr(0, next_->output().encodable_length(text));
            text.remove_prefix(encodable.size());
            for (std::size_t at = 0; (at = encodable.find('\r')) != std::string_view::npos;) {
                write_in_section(encodable.substr(0, at));
                close_section();
                next_->text("\r");
                encodable.remove_prefix(at + 1);
            }
            write_in_section(encodable);
            if (text.empty()) break;
            const std::size_t size = skip_characters(text, 1);
            close_section();
            next_->text(text.substr(0, size));
            text.remove_prefix(size);
        }
    }
}

void CdataFilter::unescaped_text(std::string_view text) {
    if (listed_.back() && settings_.compat) {
        write_in_section(text);
    } else if (!text.empty() || is_placeholder(text)) {
        close_section();
        next_->unescaped_text(text);
    }
}

void CdataFilter::comment(std::string_view text) {
    close_section();
    next_->comment(text);
}

void CdataFilter::processing_instruction(std::string_view target, std::string_view data) {
    close_section();
    next_->processing_instruction(target, data);
}

void CdataFilter::end_document() { next_->end_document(); }

void CdataFilter::write_in_section(std::string_view text) {
    if (text.empty() && !is_placeholder(text)) return;
    OutputBuffer& out = next_->output();
    if (!std::exchange(in_section_, true)) {
        out.require_encodable("[]", "the markup of a CDATA section");
        next_->start_cdata();
        out.append("<![CDATA[");
        brackets_ = 0;
    }
    while (true) {
        const std::string_view run = text.substr(0, text.find('>'));
        out.append(run);
        for (const char c : run.substr(run.size() - std::min<std::size_t>(run.size(), 2)))
            brackets_ = c == ']' ? static_cast<std::uint8_t>(std::min(brackets_ + 1, 2)) : 0;
        if (run.size() == text.size()) return;
        out.append(std::exchange(brackets_, 0) == 2 ? "]]><![CDATA[>" : ">");
        text.remove_prefix(run.size() + 1);
    }
}

void CdataFilter::close_section() {
    if (std::exchange(in_section_, false)) next_->output().append("]]>");
}

}  // namespace lathe::tree
