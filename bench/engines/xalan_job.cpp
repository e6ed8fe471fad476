// Xalan-C on its own source tree, which is its faster one.
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <xalanc/XalanTransformer/XalanTransformer.hpp>
#include <xercesc/framework/MemBufInputSource.hpp>
#include <xercesc/sax/EntityResolver.hpp>
#include <xercesc/util/PlatformUtils.hpp>

#include "bench/engines/job.hpp"

namespace lathe::bench {
namespace {

// Xerces would otherwise fetch DTDs from the network.
class EmptyEntities : public xercesc::EntityResolver {
public:
    xercesc::InputSource* resolveEntity(const XMLCh* /*public_id*/, const XMLCh* system_id) override {
        return new xercesc::MemBufInputSource(reinterpret_cast<const XMLByte*>(""), 0, system_id);
    }
};

class XalanJob : public Job {
public:
    explicit XalanJob(Task task) : input_(std::move(task.input)) {
        transformer_.setEntityResolver(&entities_);
        // Xalan would ask the resolver for the stylesheet too if it were given only by name.
        std::ifstream file(task.stylesheet_path, std::ios::binary);
        check(transformer_.compileStylesheet(&file, stylesheet_));
    }

    void run(std::string* output) override {
        input_.clear();
        input_.seekg(0);
        std::ostringstream result;
        check(transformer_.transform(&input_, stylesheet_, result));
        if (output != nullptr) *output = std::move(result).str();
    }

private:
    void check(int status) const {
        if (status != 0) throw std::runtime_error(transformer_.getLastError());
    }

    std::istringstream input_;
    EmptyEntities entities_;
    xalanc::XalanTransformer transformer_;
    const xalanc::XalanCompiledStylesheet* stylesheet_ = nullptr;  // Owned by the transformer.
};

}  // namespace

std::unique_ptr<Job> make_xalan_job(Task task) {
    [[maybe_unused]] static const bool initialised = [] {
        xercesc::XMLPlatformUtils::Initialize();
        xalanc::XalanTransformer::initialize();
        return true;
    }();
    return std::make_unique<XalanJob>(std::move(task));
}

}  // namespace lathe::bench
