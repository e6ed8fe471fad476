// Lathe on a project's XSLT 3.0 job, through its public interface and with the program's default settings.
#include <map>

#include "bench/engines/job.hpp"
#include "lathe/lathe.hpp"

namespace lathe::bench {
namespace {

struct Request {
    std::vector<Task> inputs;
    TransformOptions options;
};

Request read_request(const std::vector<std::string>& arguments) {
    Request request;
    for (std::size_t at = 1; at < arguments.size(); ++at) {
        if (arguments[at] == "--stringparam") {
            request.options.parameters.emplace_back(arguments.at(at + 1), arguments.at(at + 2));
            at += 2;
        } else if (arguments[at] == "--initial-template") {
            request.options.initial_template = arguments.at(++at);
        } else {
            request.inputs.push_back(read_task({}, arguments[at]));
        }
    }
    return request;
}

class LatheProjectJob : public Job {
public:
    LatheProjectJob(const std::string& stylesheet_path, Request request)
        : request_(std::move(request)), stylesheet_(Stylesheet::compile_file(stylesheet_path, {.strict = false})) {
        request_.options.secondary_outputs = &results_;
    }

    void run(std::string* output) override {
        results_.clear();
        Stylesheet::Source source;
        if (!request_.inputs.empty()) {
            const Task& next = request_.inputs[runs_++ % request_.inputs.size()];
            source = stylesheet_.parse_source_string(next.input, {.uri = next.input_path});
        }
        std::string principal = stylesheet_.transform(source, request_.options);
        if (output != nullptr) *output = std::move(principal);
    }

    void save_results(const std::filesystem::path& folder) {
        for (std::size_t input = 0; input == 0 || input < request_.inputs.size(); ++input) {
            request_.options.output_uri = folder / std::to_string(input) / "main";
            std::string principal;
            run(&principal);
            results_.try_emplace(request_.options.output_uri, std::move(principal));
            for (const auto& [path, bytes] : results_) write_file(path, bytes);
        }
    }

private:
    Request request_;
    Stylesheet stylesheet_;
    std::map<std::string, std::string> results_;
    std::size_t runs_ = 0;
};

}  // namespace

std::unique_ptr<Job> make_lathe_project_job(const std::vector<std::string>& arguments,
                                            const std::filesystem::path& folder) {
    auto job = std::make_unique<LatheProjectJob>(arguments.at(0), read_request(arguments));
    if (!folder.empty()) job->save_results(folder);
    return job;
}

}  // namespace lathe::bench
