// Lathe through its public interface, with --compat's settings so that it must write libxslt's bytes.
#include <optional>

#include "bench/engines/job.hpp"
#include "lathe/lathe.hpp"

namespace lathe::bench {
namespace {

class LatheJob : public Job {
public:
    explicit LatheJob(Task task)
        : input_(std::move(task.input)), parse_options_{.uri = task.input_path, .compat = true} {
        if (!task.stylesheet_path.empty())
            stylesheet_ = Stylesheet::compile_file(task.stylesheet_path, {.compat = true});
    }

    void run(std::string* output) override {
        if (stylesheet_) {
            std::string result = stylesheet_->transform(stylesheet_->parse_source_string(input_, parse_options_));
            if (output != nullptr) *output = std::move(result);
        } else {
            const auto document = Document::parse_string(input_, parse_options_);
            if (output != nullptr) *output = evaluate_xpath(tree_summary, document.root()).string();
        }
    }

private:
    std::string input_;
    ParseOptions parse_options_;
    std::optional<Stylesheet> stylesheet_;
};

}  // namespace

std::unique_ptr<Job> make_lathe_job(Task task) { return std::make_unique<LatheJob>(std::move(task)); }

}  // namespace lathe::bench
