// The session of a stylesheet's run, which also listens for a request to stop.
#pragma once

#include <optional>
#include <stop_token>

#include "lathe/stylesheet.hpp"
#include "lib/extend/session.hpp"
#include "lib/runtime/transformer.hpp"

namespace lathe::engine {

class TransformSession final : public Session {
public:
    explicit TransformSession(Transformer& run)
        : Session(run, *run.program.extensions), run_(run), on_stop_(run.settings.options->stop, Interrupt{run}) {}

    static bool is_needed(const Program& program, const RunSettings& settings) {
        return program.extensions->has_user_modules() || settings.trace != nullptr ||
               settings.options->stop.stop_possible();
    }

    Node adopt(Node node) override { return run_.adopt(node); }
    Name output_element() const override;
    std::vector<lathe::Variable> variables(const xpath::Site& site) override;
    const std::any& user_data() const override { return run_.settings.options->user_data; }

private:
    struct Interrupt {
        Transformer& run;
        void operator()() const { run.interrupt(); }
    };

    Transformer& run_;
    std::stop_callback<Interrupt> on_stop_;
};

}  // namespace lathe::engine
