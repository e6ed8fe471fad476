#include "batch.hpp"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <vector>

namespace lathe::cli {
namespace {

// A line on the terminal that is rewritten as files finish.
class Progress {
public:
    explicit Progress(std::size_t total) : total_(total) {}

    void show(std::size_t done, std::size_t failed) {
        const auto now = std::chrono::steady_clock::now();
        if (visible_ && now - shown_at_ < std::chrono::milliseconds(100)) return;
        std::string line = "\r[";
        line += std::to_string(done) + '/' + std::to_string(total_) + ']';
        if (failed != 0) line.append(" ").append(std::to_string(failed)).append(" failed");
        write_standard_error(line);
        visible_ = true;
        shown_at_ = now;
    }
    void erase() {
        if (std::exchange(visible_, false)) write_standard_error("\r\x1b[K");
    }

private:
    std::size_t total_;
    bool visible_ = false;
    std::chrono::steady_clock::time_point shown_at_;
};

class Scheduler {
public:
    Scheduler(const Batch& batch, unsigned threads, ByteSink& destination, const Task& task)
        : destination_(destination), task_(task), outcomes_(batch.size), lead_(std::size_t{64} * threads) {
        if (batch.show_progress && batch.size > 1 && errors_go_to_terminal()) progress_.emplace(batch.size);
        holding_ = {.output = batch.stream_output ? threads > 1 || progress_ : batch.hold_output || batch.size > 1,
                    .log = threads > 1 || progress_,
                    .most_output = batch.most_held};
    }

    void work() {
        std::unique_lock lock(mutex_);
        while (true) {
            room_.wait(lock, [&] { return started_ - released_ < lead_; });
            if (started_ == outcomes_.size()) return;
            const std::size_t index = started_++;
            lock.unlock();
            Outcome outcome = run(index);
            lock.lock();
            outcomes_[index] = std::move(outcome);
            ++finished_;
            release_in_order();
        }
    }

    ExitStatus status() const { return status_; }

private:
    struct Outcome {
        std::unique_ptr<Console> console;  // Null until the task has finished, and again once it is released.
        ExitStatus status = ExitStatus::success;
    };

    Outcome run(std::size_t index) const {
        Outcome outcome{std::make_unique<Console>(destination_, holding_)};
        outcome.status = run_reporting(*outcome.console, [&] { task_(index, *outcome.console); });
        if (outcome.status != ExitStatus::success) outcome.console->drop_output();
        return outcome;
    }

    void release_in_order() {
        for (; released_ < outcomes_.size() && outcomes_[released_].console; ++released_) {
            release(std::move(outcomes_[released_]));
            room_.notify_all();
        }
        if (!progress_) return;
        if (released_ == outcomes_.size()) {
            progress_->erase();
        } else {
            progress_->show(finished_, failed_);
        }
    }

    void release(Outcome outcome) {
        if (outcome.console->holds_anything()) {
            if (progress_) progress_->erase();
            Console direct(destination_, {});
            const ExitStatus written = run_reporting(direct, [&] { outcome.console->release(); });
            if (written != ExitStatus::success) outcome.status = written;
        }
        if (outcome.status == ExitStatus::success) return;
        status_ = outcome.status;
        ++failed_;
    }

    ByteSink& destination_;
    const Task& task_;
    Console::Holding holding_;

    std::mutex mutex_;
    std::condition_variable room_;
    std::vector<Outcome> outcomes_;
    std::size_t lead_;  // How far work may run ahead of a slow file, which bounds the results that are held.
    std::size_t started_ = 0;
    std::size_t finished_ = 0;
    std::size_t released_ = 0;
    std::size_t failed_ = 0;
    ExitStatus status_ = ExitStatus::success;
    std::optional<Progress> progress_;
};

}  // namespace

ExitStatus run_reporting(Console& console, const std::function<void()>& work) {
    try {
        work();
        return ExitStatus::success;
    } catch (const Failure& failure) {
        console.report(failure);
        return failure.status();
    } catch (const Error& error) {
        console.report(error);
        return documented_status(error.code());
    } catch (const std::bad_alloc&) {
        console.report(Error(ErrorCode::limit_exceeded, "out of memory: the system's limit was reached"));
    } catch (const std::exception& unexpected) {
        console.report(Error(ErrorCode::evaluation, unexpected.what()));
    }
    return ExitStatus::processing_error;
}

ExitStatus run_batch(const Batch& batch, ByteSink& destination, const Task& task) {
    const unsigned wanted = batch.threads != 0 ? batch.threads : std::thread::hardware_concurrency();
    const auto threads = static_cast<unsigned>(std::max<std::size_t>(1, std::min<std::size_t>(wanted, batch.size)));
    Scheduler scheduler(batch, threads, destination, task);
    std::vector<std::thread> workers;
    workers.reserve(threads - 1);
    try {
        while (workers.size() + 1 < threads) workers.emplace_back([&] { scheduler.work(); });
    } catch (const std::system_error&) {
        // The threads that did start can do all the work.
    }
    scheduler.work();
    for (std::thread& worker : workers) worker.join();
    return scheduler.status();
}

}  // namespace lathe::cli
