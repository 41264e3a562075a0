#include "output/guard_quality.hpp"

#include <fmt/format.h>

#include <map>

namespace guardsim {

GuardQuality GuardQuality::of(const Guard& guard, double level) {
    GuardQuality quality{guard.name, guard.lot_sd > 0, guard.is_uncertain(), guard.anchor.has_value()};
    quality.central = guard.failure_probability(level);
    quality.overall = quality.varies() ? guard.overall_failure_probability(level) : quality.central;
    return quality;
}

std::string GuardQuality::central_words() const {
    if (!is_uncertain) return "the central lot";
    return has_lots ? "the central lot of the central estimate" : "the central estimate";
}

std::string GuardQuality::overall_words() const {
    if (!is_uncertain) return "over all lots";
    return has_lots ? "over all lots and possible curves" : "over all possible curves";
}

std::vector<GuardQuality> guard_qualities(const Study& study, std::size_t point, std::size_t plan) {
    const Experiment experiment = study.experiment(point, plan);
    std::vector<GuardQuality> qualities;
    for (const Guard* guard : experiment.guards_shot())
        qualities.push_back(GuardQuality::of(*guard, experiment.requirement.level));
    return qualities;
}

std::string VaryingGuard::heading() const {
    return (example.name.empty() ? "" : example.name + " ") + example.overall_words();
}

std::string VaryingGuard::note() const {
    return fmt::format("The failure probability of {} is that of {}; beside it stands the mean {}.",
                       example.name.empty() ? "the guard" : "guard " + example.name, example.central_words(),
                       example.overall_words());
}

std::vector<VaryingGuard> varying_guards(const Study& study, const Indices& points, const Indices& plans) {
    std::map<std::string, std::size_t> shot_by;
    for (const std::size_t plan : plans) {
        const Experiment experiment = study.experiment(0, plan);
        for (const Guard* guard : experiment.guards_shot()) shot_by.emplace(guard->name, plan);
    }
    std::vector<VaryingGuard> found;
    for (const auto& [name, plan] : shot_by) {
        VaryingGuard guard;
        for (const std::size_t point : points) {
            for (const GuardQuality& quality : guard_qualities(study, point, plan)) {
                if (quality.name != name) continue;
                guard.overall.push_back(quality.overall);
                if (quality.varies()) guard.example = quality;
            }
        }
        if (guard.example.varies()) found.push_back(std::move(guard));
    }
    return found;
}

}  // namespace guardsim
