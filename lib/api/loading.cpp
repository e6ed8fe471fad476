#include "lib/api/loading.hpp"

#include <istream>

#include "lib/api/within_limits.hpp"

namespace lathe {
namespace api {

const SharedLoader& loader_of(const Resources& resources) {
    static const SharedLoader standard = std::make_shared<const tree::Loader>();
    return loader_of(resources, standard);
}

tree::Input file_input(const tree::Loader& loader, std::string_view path, std::string_view uri) {
    tree::Input input = loader.read(loader.locate(path, {}, tree::Requester::caller));
    if (!uri.empty()) input.uri = uri;
    return input;
}

tree::Input string_input(std::string_view bytes, std::string_view uri) {
    tree::Input input{std::string(uri), {}};
    input.bytes.spare(bytes.size() + tree::input_padding);
    input.bytes.append(bytes);
    return input;
}

tree::OpenInput open_stream(std::istream& stream, std::string_view uri, const tree::ProgressHandler* on_progress) {
    // Through the buffer, so that the end of input is not a failure of the stream and throws nothing.
    class StreamSource final : public tree::ByteSource {
    public:
        StreamSource(std::streambuf& buffer, std::string_view name, const tree::ProgressHandler* handler)
            : buffer_(buffer), uri_(name), on_progress_(handler) {}

        std::size_t read(std::span<char> room) override try {
            std::size_t filled = 0;
            for (std::streamsize count = 1; count != 0 && filled < room.size();
                 filled += static_cast<std::size_t>(count))
                count = buffer_.sgetn(room.data() + filled, static_cast<std::streamsize>(room.size() - filled));
            done_ += filled;
            if (on_progress_ != nullptr) (*on_progress_)(done_, std::nullopt);
            return filled;
        } catch (const std::ios_base::failure& failure) {
            throw Error(ErrorCode::cannot_read, "cannot read the input stream: " + failure.code().message(), {uri_});
        }

    private:
        std::streambuf& buffer_;
        std::string uri_;
        const tree::ProgressHandler* on_progress_;
        std::uint64_t done_ = 0;
    };
    if (!stream) throw Error(ErrorCode::cannot_read, "the input stream is not open or has failed", {std::string(uri)});
    return {std::string(uri), std::make_unique<StreamSource>(*stream.rdbuf(), uri, on_progress)};
}

tree::Input stream_input(std::istream& stream, std::string_view uri) {
    return open_stream(stream, uri, nullptr).read_all();
}

tree::LoadSettings load_settings(const XmlOptions& xml, bool compat, const Limits& limits,
                                 const WarningHandler& on_warning) {
    tree::LoadSettings settings;
    settings.parse.load_external_dtd = xml.load_external_dtd;
    settings.parse.default_attributes = xml.default_attributes;
    settings.parse.compat = compat;
    settings.parse.skip_unread_entities = xml.skip_unread_entities && !xml.load_external_dtd;
    settings.parse.limits = limits;
    settings.parse.on_warning = if_set(on_warning);
    settings.xinclude = xml.xinclude;
    settings.evaluate_pointer = engine::evaluate_pointer;
    return settings;
}

tree::LoadSettings load_settings(const ParseOptions& options) {
    tree::LoadSettings settings = load_settings(options.xml, options.compat, options.limits, options.on_warning);
    settings.parse.encoding = options.encoding;
    settings.format = options.format;
    return settings;
}

}  // namespace api

Resources::Resources(ResourceOptions options) : loader_(std::make_shared<const tree::Loader>(std::move(options))) {}

std::string Resources::read_file(std::string_view path, const Limits& limits) const {
    return api::within_limits(limits, tree::Budget::Job::reading, path, [&] {
        return std::string(api::file_input(*api::loader_of(*this), path, {}).bytes.view());
    });
}

std::unique_ptr<ByteSink> Resources::create_file(std::string_view path) const {
    // The sink may call back into its loader's options, and may outlive these resources.
    class OwningSink final : public ByteSink {
    public:
        OwningSink(api::SharedLoader loader, std::string_view target)
            : loader_(std::move(loader)), file_(loader_->create(target, {}, tree::Requester::caller)) {}
        void write(std::string_view bytes) override { file_->write(bytes); }
        void commit() override { file_->commit(); }

    private:
        api::SharedLoader loader_;
        std::unique_ptr<ByteSink> file_;
    };
    return std::make_unique<OwningSink>(api::loader_of(*this), path);
}

}  // namespace lathe
