// The session of a stylesheet's run.
#pragma once

#include "lathe/stylesheet.hpp"
#include "lib/extend/session.hpp"
#include "lib/runtime/transformer.hpp"

namespace lathe::engine {

class TransformSession final : public Session {
public:
    explicit TransformSession(Transformer& run) : Session(run, *run.program.extensions), run_(run) {}

    static bool is_needed(const Program& program, const RunSettings& settings) {
        return program.extensions->has_user_modules() || settings.trace != nullptr;
    }

    Node adopt(Node node) override { return run_.adopt(node); }
    Name output_element() const override;
    std::vector<lathe::Variable> variables(const xpath::Site& site) override;
    const std::any& user_data() const override { return run_.settings.options->user_data; }

private:
    Transformer& run_;
};

}  // namespace lathe::engine
