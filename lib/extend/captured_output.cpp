#include "lib/extend/captured_output.hpp"

#include "lathe/stylesheet.hpp"
#include "tree/memory/budget.hpp"

namespace lathe::engine {
namespace {

class CapturedOutput final : public ByteSink {
public:
    CapturedOutput(std::map<std::string, std::string>& outputs, std::string path, bool append)
        : outputs_(outputs), path_(std::move(path)), append_(append) {}
    void write(std::string_view bytes) override {
        tree::Budget::take_memory(bytes.size());
        bytes_.append(bytes);
    }
    void commit() override {
        if (append_) {
            outputs_[path_] += bytes_;
        } else {
            outputs_[path_] = std::move(bytes_);
        }
    }

private:
    std::map<std::string, std::string>& outputs_;
    std::string path_;
    bool append_;
    std::string bytes_;
};

}  // namespace

std::unique_ptr<ByteSink> capture_output(const RunSettings& settings, const std::string& path, bool append) {
    auto* const outputs = settings.options->secondary_outputs;
    return outputs != nullptr ? std::make_unique<CapturedOutput>(*outputs, path, append) : nullptr;
}

}  // namespace lathe::engine
