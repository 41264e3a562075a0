// The tables [plans.NAME], at one sweep point.
#pragma once

#include <map>

#include "scenarios/conditions.hpp"
#include "sim/plan/plan.hpp"

namespace guardsim {

class PlanReader {
public:
    /// `plans` is the table of all plans. Both must outlive the reader.
    PlanReader(Section& plans, const Conditions& conditions) : plans_(plans), conditions_(conditions) {}

    /// The plan, checked against the guards and the rig that it and its parts will meet.
    Experiment experiment(const std::string& name);

private:
    class Keys;
    struct Entry {
        std::shared_ptr<const Plan> plan;
        int depth = 0;  // of the parts within it
    };

    const Entry& read(const std::string& name);
    /// `needing_curve` is an enclosing plan that changes the resistances or the energy, if there is one.
    void check_guard(const Plan& plan, const Guard* inherited, const Plan* needing_curve);

    Section& plans_;
    const Conditions& conditions_;
    std::map<std::string, Entry> known_;
    std::vector<std::string> open_;  // the plans being read, outermost first
};

}  // namespace guardsim
