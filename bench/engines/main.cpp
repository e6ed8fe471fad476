// The worker for the native processors; bench/worker.py describes its protocol. Given a case as arguments, it
// instead repeats that case with Lathe alone, for a profiler.
#include <algorithm>
#include <array>
#include <chrono>
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string_view>
#include <vector>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "bench/engines/job.hpp"
#include "bench/engines/spawn.hpp"

namespace lathe::bench {

Task read_task(const std::string& stylesheet_path, const std::string& input_path) {
    const std::ifstream file(input_path, std::ios::binary);
    std::ostringstream input;
    if (!(input << file.rdbuf())) throw std::runtime_error("cannot read " + input_path);
    return {stylesheet_path, input_path, std::move(input).str()};
}

void write_file(const std::filesystem::path& path, const std::string& bytes) {
    std::filesystem::create_directories(path.parent_path());
    if (!(std::ofstream(path, std::ios::binary) << bytes << std::flush))
        throw std::runtime_error("cannot write " + path.string());
}

namespace {

struct Engine {
    std::string_view name;
    std::unique_ptr<Job> (*make_job)(Task);
};

constexpr std::array engines{
    Engine{"Lathe", make_lathe_job},
#ifdef LATHE_BENCH_LIBXSLT
    Engine{"libxslt", make_libxslt_job},
#endif
#ifdef LATHE_BENCH_PUGIXML
    Engine{"pugixml", make_pugixml_job},
#endif
#ifdef LATHE_BENCH_XALAN
    Engine{"Xalan-C", make_xalan_job},
#endif
};

// By default glibc returns freed memory to the system, or not, as the heap's history has it, and the page faults of
// getting it back can make a parser six times slower. Keeping it gives every processor its best and a steady time.
void keep_freed_memory() {
#ifdef __GLIBC__
    mallopt(M_TRIM_THRESHOLD, 1 << 30);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
#endif
}

double mean_seconds(Job& job, double seconds, double least_runs = 1) {
    using Clock = std::chrono::steady_clock;
    const auto began = Clock::now();
    for (double runs = 1;; ++runs) {
        job.run(nullptr);
        const double elapsed = std::chrono::duration<double>(Clock::now() - began).count();
        if (elapsed >= seconds && runs >= least_runs) return elapsed / runs;
    }
}

// The first run clears up after the previous processor, so it counts only if it alone fills the time.
double seconds_per_run(Job& job, double seconds) {
    const double first = mean_seconds(job, 0);
    return first >= seconds ? first : mean_seconds(job, seconds);
}

class Worker {
public:
    void serve() {
        for (std::string line; std::getline(std::cin, line);) {
            try {
                const std::string value = answer(split(line));
                std::cout << "ok " << value << std::endl;
            } catch (const std::exception& failure) {
                std::string message = failure.what();
                std::ranges::replace(message, '\n', ' ');
                std::cout << "error " << message << std::endl;
            }
        }
    }

private:
    static std::vector<std::string> split(const std::string& line) {
        std::vector<std::string> fields;
        std::istringstream stream(line + '\t');
        for (std::string field; std::getline(stream, field, '\t');) fields.push_back(field);
        return fields;
    }

    std::string answer(const std::vector<std::string>& request) {
        std::ostringstream value;
        if (request.at(0) == "engines") {
            for (const Engine& engine : engines) value << engine.name << ' ';
        } else if (request[0] == "time") {
            value << seconds_per_run(*jobs_.at(request.at(1)), std::stod(request.at(2)));
        } else if (request[0] == "repeat") {
            value << mean_seconds(*jobs_.at(request.at(1)), 0, std::stod(request.at(2)));
        } else if (request[0] == "spawn" && request.size() > 4) {
            value << seconds_of_process(request[1], request[2], request[3], {request.begin() + 4, request.end()});
        } else if (request[0] == "load-job" && request.size() > 3) {
            jobs_[request[1]] = make_lathe_project_job({request.begin() + 3, request.end()}, request[2]);
        } else {
            load(request.at(1), read_task(request.at(2), request.at(3)), request.at(4));
        }
        return value.str();
    }

    void load(const std::string& name, Task task, const std::string& output_path) {
        const auto* engine = std::ranges::find(engines, name, &Engine::name);
        if (engine == engines.end()) throw std::runtime_error("no engine is named " + name);
        auto job = engine->make_job(std::move(task));
        std::string output;
        job->run(&output);
        write_file(output_path, output);
        jobs_[name] = std::move(job);
    }

    std::map<std::string, std::unique_ptr<Job>> jobs_;
};

}  // namespace
}  // namespace lathe::bench

int main(int argc, char** argv) try {
    using namespace lathe::bench;
    keep_freed_memory();
    if (argc == 1) {
        Worker().serve();
    } else if (argc > 3 && std::string_view(argv[1]) == "--job") {
        const auto job = make_lathe_project_job({argv + 3, argv + argc}, {});
        std::cout << seconds_per_run(*job, std::stod(argv[2])) * 1e6 << " µs a run\n";
    } else if (argc == 3 || argc == 4) {
        const auto job = make_lathe_job(read_task(argv[1], argv[2]));
        std::cout << seconds_per_run(*job, argc == 4 ? std::stod(argv[3]) : 2) * 1e6 << " µs a run\n";
    } else {
        std::cerr << "usage: measure STYLESHEET INPUT [SECONDS]   (an empty STYLESHEET only parses)\n"
                     "       measure --job SECONDS STYLESHEET [--stringparam NAME VALUE] [--initial-template NAME] "
                     "[INPUT]...\n";
        return 2;
    }
} catch (const std::exception& failure) {
    std::cerr << failure.what() << '\n';
    return 1;
}
