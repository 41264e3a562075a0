#include "scenarios/fitted_guard.hpp"

#include <fmt/format.h>

#include "scenarios/conditions.hpp"
#include "scenarios/logs/shot_log_file.hpp"
#include "scenarios/uncertain_guard.hpp"
#include "sim/estimators/estimator.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

using TextOption = std::optional<std::string> LogOptions::*;
constexpr std::array<std::pair<std::string_view, TextOption>, 6> log_options{{
    {"log_level", &LogOptions::level},
    {"log_outcome", &LogOptions::outcome},
    {"log_failure", &LogOptions::failure},
    {"log_sheet", &LogOptions::sheet},
    {"log_decimal", &LogOptions::decimal},
    {"log_unit", &LogOptions::unit},
}};

class GuardFitter {
public:
    GuardFitter(const Node& root, const std::string& file, std::filesystem::path folder,
                std::vector<std::string>& warnings)
        : root_(root), reading_{file}, folder_(std::move(folder)), warnings_(warnings) {}

    /// `path` is "guard" or "guards.NAME".
    void fit(Node& table, const std::string& path) {
        if (table.find("log") == nullptr) return;
        const Node written = table;
        Section guard(reading_, &written, path);
        for (const std::string_view key : {"mean", "sd"}) {
            if (guard.has(key) || axis_of(path, key) != nullptr)
                guard.refuse("log",
                             fmt::format("a log takes the place of mean and sd, but {} is given too", key));
        }
        const Sample sample = read_sample(guard, path);

        table.erase("log");
        table.erase("log_mass");
        for (const auto& [key, member] : log_options) table.erase(key);
        const int line = guard.node("log").line;
        table.set("fitted_to", Node::of_text(guard.text("log"))).line = line;
        if (guard.flag("uncertain")) {
            table.set("fitted_shots", fitted_shots(sample)).line = line;
            return;
        }
        const Node* axis = axis_of(path, "distribution");
        if (axis == nullptr) return write_fit(read_family(guard), sample, guard, table);

        Node fits;
        for (const Node& name : axis->is(Node::Type::array) ? axis->items : std::vector{*axis}) {
            Node one;
            one.set("distribution", name);
            Section choice(reading_, &one, path);
            const Family& family = read_family(choice);
            write_fit(family, sample, guard, fits.set(family.name, Node()));
        }
        table.set("fitted", fits);
    }

private:
    const Node* axis_of(const std::string& path, std::string_view key) const {
        const Node* sweep = root_.find("sweep");
        if (sweep == nullptr) return nullptr;
        const Node* own = sweep->find(fmt::format("{}.{}", path, key));
        return own != nullptr || path == "guard" || key != "distribution"
                   ? own
                   : sweep->find("guards.*.distribution");
    }

    Sample read_sample(Section& guard, const std::string& path) {
        LogOptions options;
        options.option_prefix = path + ".log_";
        for (const auto& [key, member] : log_options) {
            if (guard.has(key)) options.*member = guard.text(key);
        }
        const bool has_own_mass = guard.has("log_mass");
        if (has_own_mass) options.mass = guard.measure("log_mass", Dimension::mass, Sign::positive);
        Section rig = Section(reading_, &root_, "").subsection("rig");
        const std::string name = guard.text("log");

        const auto read = [&] {
            try {
                return read_shot_log(folder_ / name, options);
            } catch (const InputError& error) {
                guard.refuse("log", error.what());
            }
        };
        LoggedShots shots = read();
        if (!shots.in_joules && !has_own_mass && rig.has("mass")) {  // the log's own masses come first
            options.mass = rig.measure("mass", Dimension::mass, Sign::positive);
            shots = read();
        }
        if (!shots.in_joules)
            guard.refuse(
                "log",
                "its levels are not energies; speeds need log_mass or rig.mass, and bare numbers log_unit");
        for (const std::string& warning : shots.warnings)
            warnings_.push_back(fmt::format("{}: {}", name, warning));
        return Sample::of(std::move(shots.groups));
    }

    static void write_fit(const Family& family, const Sample& sample, const Section& guard, Node& table) {
        const std::string_view name = family.link == Link::cloglog ? "weibull"
                                      : family.link == Link::logit ? "logit"
                                      : family.logarithmic         ? "log-probit"
                                                                   : "probit";
        const Estimate estimate = find_estimator(name)->estimate(sample, {});
        if (!estimate.exists())
            guard.refuse("log", fmt::format("no {} curve can be fitted: {}", family.name, estimate.missing));
        const int line = guard.table()->find("log")->line;
        table.set("mean", Node::of_real(estimate.curve->mean())).line = line;
        table.set("sd", Node::of_real(estimate.sd)).line = line;
    }

    const Node& root_;
    Reading reading_;
    std::filesystem::path folder_;
    std::vector<std::string>& warnings_;
};

}  // namespace

void fit_guards(Node& root, const std::string& file, const std::filesystem::path& folder,
                std::vector<std::string>& warnings) {
    GuardFitter fitter(root, file, folder, warnings);
    if (Node* guard = root.find("guard")) fitter.fit(*guard, "guard");
    if (Node* guards = root.find("guards")) {
        for (Node& guard : guards->items) fitter.fit(guard, "guards." + guard.key);
    }
}

}  // namespace guardsim
