// A scenario, checked at every point of its sweep. It is immutable, and cheap to copy.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "scenarios/conditions.hpp"
#include "sim/study/axis.hpp"
#include "sim/study/study.hpp"

namespace guardsim {

class Scenario {
public:
    enum class Plans { needed, optional };

    /// `settings` are KEY=VALUE, applied in order.
    static Scenario from_file(const std::filesystem::path& path,
                              const std::vector<std::string>& settings = {}, Plans plans = Plans::needed);
    /// `name` is for messages. A `guard.log` is looked for in `folder`.
    static Scenario from_text(std::string_view text, const std::string& name,
                              const std::vector<std::string>& settings = {},
                              const std::filesystem::path& folder = {},
                              std::vector<std::string> earlier_warnings = {}, Plans plans = Plans::needed);

    const std::string& title() const;
    const LevelUnit& unit() const;
    /// With the settings applied and each shot log replaced by its fit: enough to run it again.
    const Node& document() const;
    const std::string& text() const;
    const std::vector<Axis>& axes() const;
    /// As they were typed, one an axis.
    std::vector<const Node*> swept_values(std::size_t point) const;
    const std::vector<std::string>& warnings() const;
    /// How the guards' shot logs were read.
    const std::vector<std::string>& notes() const;

    /// Of [guard], one a point.
    const std::vector<CentralTruth>& truth() const;
    Study study() const;
    Conditions conditions(std::size_t point) const;
    Experiment experiment(std::size_t point, std::size_t plan) const;
    /// The same with another value on one axis, in that axis's units.
    Experiment experiment_between(std::size_t point, std::size_t plan, std::size_t axis, double value) const;
    /// Throws an InputError if there is none of that name.
    std::size_t plan_index(std::string_view name) const;

private:
    struct Data;
    explicit Scenario(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
    std::shared_ptr<const Data> data_;
};

}  // namespace guardsim
