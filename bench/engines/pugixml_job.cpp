// pugixml, set to keep every node that the XPath data model has. It only parses.
#include <pugixml.hpp>
#include <stdexcept>

#include "bench/engines/job.hpp"

namespace lathe::bench {
namespace {

class PugixmlJob : public Job {
public:
    explicit PugixmlJob(Task task) : input_(std::move(task.input)) {}

    void run(std::string* output) override {
        constexpr unsigned options =
            pugi::parse_default | pugi::parse_ws_pcdata | pugi::parse_comments | pugi::parse_pi;
        pugi::xml_document document;
        const pugi::xml_parse_result parsed = document.load_buffer(input_.data(), input_.size(), options);
        if (!parsed) throw std::runtime_error(std::string("pugixml: ") + parsed.description());
        if (output != nullptr) *output = pugi::xpath_query(tree_summary).evaluate_string(document);
    }

private:
    std::string input_;
};

}  // namespace

std::unique_ptr<Job> make_pugixml_job(Task task) { return std::make_unique<PugixmlJob>(std::move(task)); }

}  // namespace lathe::bench
