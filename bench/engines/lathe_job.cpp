// Lathe through its public interface, with --compat's settings so that it must write libxslt's bytes. A stylesheet of
// version 3.0, which libxslt cannot run, goes without.
#include <optional>

#include "bench/engines/job.hpp"
#include "lathe/lathe.hpp"

namespace lathe::bench {
namespace {

bool is_for_libxslt(const std::string& stylesheet_path) {
    if (stylesheet_path.empty()) return true;
    const auto stylesheet = Document::parse_file(stylesheet_path, {.compat = true});
    return evaluate_xpath("string(/*/@version)", stylesheet.root()).string() != "3.0";
}

class LatheJob : public Job {
public:
    explicit LatheJob(Task task)
        : input_(std::move(task.input)),
          parse_options_{.uri = task.input_path, .compat = is_for_libxslt(task.stylesheet_path)} {
        if (!task.stylesheet_path.empty())
            stylesheet_ = Stylesheet::compile_file(task.stylesheet_path, {.compat = parse_options_.compat});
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
