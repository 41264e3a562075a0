// Runs one plan for a batch of replications, in step, so that their requests can be answered together.
//
// Its contract with a rule:
// - Requests are answered, any number in a row, until the rule shoots or ends.
// - A volley is cut at the plan's cap. A shot asked for past the cap ends the test, with no verdict of its
// own.
// - A rule's own verdict stands. Without one the first estimator decides, if the plan has any.
#pragma once

#include <map>
#include <memory>

#include "sim/engine/range.hpp"
#include "sim/plan/outcome.hpp"

namespace guardsim {

class Engine {
public:
    enum class Logs { when_needed, always };

    /// The experiment and the range must outlive the engine.
    Engine(const Experiment& experiment, Range& range, Logs logs = Logs::when_needed);
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;
    ~Engine();

    /// Runs the slots from 0 to `count` to their end.
    std::span<const Outcome> run(std::size_t count);

    /// From the last batch, for the plan's estimator of this index.
    std::span<const Estimate> estimates(std::size_t estimator) const;

    /// The shots that the fits between shots have gone through so far: most of an adaptive plan's work.
    std::int64_t shots_refitted() const { return shots_refitted_; }

private:
    class Bench;
    Bench& bench_for(const Plan& plan);

    const Experiment& experiment_;
    Range& range_;
    Logs logs_;
    std::size_t count_ = 0;  // in the last batch
    std::int64_t shots_refitted_ = 0;
    std::map<const Plan*, std::unique_ptr<Bench>> benches_;
    Bench* top_;
};

}  // namespace guardsim
