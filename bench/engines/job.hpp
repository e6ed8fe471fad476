// A job is one processor's work on one case. Making it compiles the stylesheet; each run then does all the rest
// from memory (parse, transform, serialize, free) and keeps nothing for the next. Failures are exceptions.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace lathe::bench {

struct Task {
    // Empty if the job is only to parse.
    std::string stylesheet_path;
    std::string input_path;
    std::string input;
};

Task read_task(const std::string& stylesheet_path, const std::string& input_path);
// Makes missing folders.
void write_file(const std::filesystem::path& path, const std::string& bytes);

// The output of a job that only parses, by which the trees are compared.
inline constexpr const char* tree_summary = "concat(count(//*), ' ', count(//@*), ' ', /)";

class Job {
public:
    Job() = default;
    Job(const Job&) = delete;
    Job& operator=(const Job&) = delete;
    virtual ~Job() = default;

    // `output` is null in timed runs, so that no processor pays for a copy that it does not need.
    virtual void run(std::string* output) = 0;
};

std::unique_ptr<Job> make_lathe_job(Task task);
std::unique_ptr<Job> make_libxslt_job(Task task);
std::unique_ptr<Job> make_pugixml_job(Task task);
std::unique_ptr<Job> make_xalan_job(Task task);

// `arguments` are a stylesheet and then, in any order, inputs and lathe's --stringparam and --initial-template. Each
// run takes the next input. Given a folder, the job runs once on each and saves the results in FOLDER/0, FOLDER/1 and
// so on, with the principal one as `main`.
std::unique_ptr<Job> make_lathe_project_job(const std::vector<std::string>& arguments,
                                            const std::filesystem::path& folder);

}  // namespace lathe::bench
