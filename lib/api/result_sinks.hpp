// The streams and files that a principal result is written to.
#pragma once

#include <memory>
#include <ostream>

#include "lathe/receiver.hpp"
#include "tree/load/loader.hpp"

namespace lathe::api {

class StreamSink final : public ByteSink {
public:
    explicit StreamSink(std::ostream& stream) : stream_(stream) {}
    void write(std::string_view bytes) override {
        check(stream_.write(bytes.data(), static_cast<std::streamsize>(bytes.size())));
    }
    void commit() override { check(stream_.flush()); }

private:
    static void check(const std::ostream& stream) {
        if (!stream) throw Error(ErrorCode::cannot_write, "cannot write to the output stream");
    }

    std::ostream& stream_;
};

// Opens its file only when there is something to put in it.
class LateFile final : public ByteSink {
public:
    LateFile(const tree::Loader& loader, std::string_view path) : loader_(loader), path_(path) {}
    void write(std::string_view bytes) override {
        if (bytes.empty()) return;
        open();
        file_->write(bytes);
    }
    void commit() override {
        if (file_) file_->commit();
    }
    void open() {
        if (!file_) file_ = loader_.create(path_, {}, tree::Requester::caller);
    }
    bool is_open() const { return file_ != nullptr; }

private:
    const tree::Loader& loader_;
    std::string_view path_;
    std::unique_ptr<ByteSink> file_;
};

// The text method writes nothing for nodes other than text, yet a result that has them is not empty.
class TextResult final : public Receiver {
public:
    TextResult(Receiver& serializer, LateFile& file) : serializer_(serializer), file_(file) {}
    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        file_.open();
        serializer_.start_element(name, namespaces, attributes);
    }
    void end_element(const Name& name) override { serializer_.end_element(name); }
    void text(std::string_view text) override { serializer_.text(text); }
    void unescaped_text(std::string_view text) override {
        file_.open();
        serializer_.unescaped_text(text);
    }
    void comment(std::string_view /*text*/) override { file_.open(); }
    void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override { file_.open(); }
    void end_document() override { serializer_.end_document(); }

private:
    Receiver& serializer_;
    LateFile& file_;
};

}  // namespace lathe::api
