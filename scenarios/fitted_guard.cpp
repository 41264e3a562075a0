#include "scenarios/fitted_guard.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "scenarios/conditions.hpp"
#include "scenarios/logs/shot_log_file.hpp"
#include "scenarios/uncertain_guard.hpp"
#include "sim/estimators/estimator.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

std::string key_of(const LogOption& option) {
    std::string key = "log_" + std::string(option.name);
    std::ranges::replace(key, '-', '_');
    return key;
}

/// A column's number, a mass in kilograms or an outcome such as `true` need not be in quotes.
std::string option_text(const Section& guard, const Node& value, std::string_view key) {
    const bool bare = value.axis < 0 && (value.is(Node::Type::real) || value.is(Node::Type::boolean));
    return bare ? write_value(value) : guard.text_of(value, key);
}

class GuardFitter {
public:
    GuardFitter(const Node& root, const std::string& file, std::filesystem::path folder,
                std::vector<std::string>& notes, std::vector<std::string>& warnings)
        : root_(root), reading_{file}, folder_(std::move(folder)), notes_(notes), warnings_(warnings) {}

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
        table.erase("log_where");
        for (const LogOption& option : log_options()) {
            if (option.in_scenarios) table.erase(key_of(option));
        }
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
        options.key_prefix = path + ".log_";
        for (const Node& value : guard.table()->items) {
            const auto option = std::ranges::find(log_options(), value.key, key_of);
            if (option != log_options().end() && option->in_scenarios)
                options.*option->member = option_text(guard, value, value.key);
        }
        if (guard.has("log_where")) {
            for (const Node& filter : guard.list("log_where"))
                options.where.push_back(guard.text_of(filter, "log_where"));
        }
        Section top(reading_, &root_, "");
        options.to = top.text_or("unit", "J");
        if (Section rig = top.subsection("rig"); rig.has("mass"))
            options.rig_mass = rig.measure("mass", Dimension::mass, Sign::positive);

        const std::string name = guard.text("log");
        LoggedShots shots;
        try {
            shots = read_shot_log(folder_ / name, options);
        } catch (const InputError& error) {
            guard.refuse("log", error.what());
        }
        shots.notes.push_back("To repeat this reading: " + shots.repeat);
        for (const std::string& note : shots.notes) notes_.push_back(fmt::format("{}: {}", name, note));
        for (const std::string& warning : shots.warnings)
            warnings_.push_back(fmt::format("{}: {}", name, warning));
        return Sample::of(std::move(shots.groups));
    }

    static void write_fit(const Family& family, const Sample& sample, const Section& guard, Node& table) {
        const Estimate estimate = maximum_likelihood_estimator(family).estimate(sample, {});
        if (!estimate.exists())
            guard.refuse("log", fmt::format("no {} curve can be fitted: {}", family.name, estimate.missing));
        const int line = guard.table()->find("log")->line;
        table.set("mean", Node::of_real(estimate.curve->mean())).line = line;
        table.set("sd", Node::of_real(estimate.sd)).line = line;
    }

    const Node& root_;
    Reading reading_;
    std::filesystem::path folder_;
    std::vector<std::string>& notes_;
    std::vector<std::string>& warnings_;
};

}  // namespace

void fit_guards(Node& root, const std::string& file, const std::filesystem::path& folder,
                std::vector<std::string>& notes, std::vector<std::string>& warnings) {
    GuardFitter fitter(root, file, folder, notes, warnings);
    if (Node* guard = root.find("guard")) fitter.fit(*guard, "guard");
    if (Node* guards = root.find("guards")) {
        for (Node& guard : guards->items) fitter.fit(guard, "guards." + guard.key);
    }
}

}  // namespace guardsim
