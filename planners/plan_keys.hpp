// A plan's settings as its planner asks for them. Parsing, units and messages are the scenario's business.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "planners/script/script.hpp"
#include "sim/plan/plan.hpp"

namespace guardsim {

/// Each getter refuses a key that is missing or out of range. A key that no one asks for is an error too.
/// A key that says "energy" may also be spelt with "level".
class PlanKeys {
public:
    using Key = std::string_view;
    virtual ~PlanKeys() = default;

    virtual bool has(Key key) = 0;

    /// On the study's scale, zero or more; between speed and energy, the rig's mass converts.
    virtual double level(Key key) = 0;
    virtual std::vector<double> levels(Key key) = 0;
    /// On the study's scale, above zero.
    virtual double spread(Key key) = 0;
    /// The key `margin`, which is zero if absent.
    virtual double margin() = 0;
    /// The keys `sd_min` and `sd_max`, either of which may be absent.
    virtual Prior prior() = 0;
    /// A difference of levels, speeds or energies, or a ratio; zero or more.
    virtual Increment increment(Key key) = 0;
    /// From `least` up to the limit on shots.
    virtual int count(Key key, int least = 1) = 0;
    virtual double number(Key key) = 0;
    /// Strictly between 0 and 1.
    virtual double probability(Key key) = 0;
    virtual std::vector<double> probabilities(Key key) = 0;
    /// False if the key is absent.
    virtual bool flag(Key key) = 0;
    /// The index of the word chosen; 0 if the key is absent.
    virtual std::size_t choice(Key key, std::span<const std::string_view> words) = 0;
    virtual Stages stages(Key key) = 0;

    /// The key `code`, under the name of its file if it had one.
    virtual ScriptText script_text() = 0;
    /// Each is empty if the key is absent. The numbers are on the study's scale.
    virtual std::vector<std::pair<std::string, double>> named_numbers(Key key) = 0;
    virtual std::vector<std::string> names(Key key) = 0;
    virtual std::vector<const Estimator*> estimators() = 0;

    /// Other plans of the file. They become this plan's parts, numbered from 0 in the order asked for.
    virtual const Plan& part(Key key) = 0;
    virtual std::vector<const Plan*> parts(Key key) = 0;

    virtual const Rig& rig() const = 0;
    virtual const Requirement& requirement() const = 0;

    [[noreturn]] virtual void refuse(Key key, const std::string& reason) = 0;
    virtual void warn(Key key, const std::string& reason) = 0;

    /// `shots` as a plan's cap; refused in the name of `key` if it is past the limit.
    int capped(Key key, double shots);
    /// The key `energy`, or else the required level, if the scenario has one.
    std::optional<double> level_or_required();
    /// `target`, which defaults to the IR's failure probability.
    double target() { return has("target") ? probability("target") : requirement().ir_probability; }
};

/// The keys `low` and `high`.
struct Bracket {
    double low;
    double high;

    static Bracket from(PlanKeys& keys);
    double middle() const { return (low + high) / 2; }
    Bracket moved(double shift) const { return {low + shift, high + shift}; }
};

/// For descriptions: "5 m/s", "1%", "3 shots", "a, b and c".
std::string increment_text(const Increment& increment, const LevelUnit& unit);
std::string percent(double probability);
std::string counted(int count, std::string_view noun);
std::string listed(const std::vector<std::string>& items);

}  // namespace guardsim
