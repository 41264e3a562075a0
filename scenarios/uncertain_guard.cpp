#include "scenarios/uncertain_guard.hpp"

#include <fmt/format.h>

#include <cmath>

#include "scenarios/estimation_reader.hpp"
#include "sim/estimators/curve_check.hpp"
#include "sim/estimators/posterior.hpp"

namespace guardsim {
namespace {

constexpr std::string_view shots_key = "fitted_shots";
constexpr double finest_tail = 0.001;  // of the drawn curves, down to which they follow the posterior closely

std::vector<ShotGroup> read_groups(Section& section) {
    std::vector<ShotGroup> groups;
    for (const Node& row : section.list(shots_key)) {
        const auto refuse = [&] {
            section.refuse_value(row, shots_key, "each item is [level, shots, failures]");
        };
        if (!row.is(Node::Type::array) || row.items.size() != 3) refuse();
        const auto number = [&](std::size_t i) {
            return section.quantity_of(row.items[i], shots_key, Dimension::none, Sign::any).value;
        };
        const ShotGroup& group = groups.emplace_back(ShotGroup{number(0), number(1), number(2)});
        if (group.shots < 1 || group.failures < 0 || group.failures > group.shots ||
            group.shots != std::round(group.shots) || group.failures != std::round(group.failures))
            refuse();
    }
    return groups;
}

}  // namespace

Node fitted_shots(const Sample& sample) {
    constexpr std::size_t most_unpooled = 1000;
    std::vector<ShotGroup> groups = sample.sorted();
    if (groups.size() > most_unpooled && posterior_obstacle(normal_family, groups, {}).empty()) {
        // A thirtieth of the sd takes 0.005% off it. The ends stay, since the default bounds rest on them.
        const double sd = Posterior(normal_family, groups, {}, 0.5).sd_quantile(0.5);
        std::vector<ShotGroup> pools = pooled(std::span(groups).subspan(1, groups.size() - 2), sd / 30);
        pools.insert(pools.begin(), groups.front());
        pools.push_back(groups.back());
        groups = std::move(pools);
    }
    std::vector<Node> rows;
    rows.reserve(groups.size());
    for (const ShotGroup& group : groups) {
        rows.push_back(
            Node::of_array({Node::of_real(group.level), Node::of_integer(std::llround(group.shots)),
                            Node::of_integer(std::llround(group.failures))}));
    }
    return Node::of_array(std::move(rows));
}

void read_uncertain_curve(Section& section, const Family& family, Guard& guard) {
    if (!section.has(shots_key))
        section.refuse("uncertain", "needs the key log, whose shots say what is known of the guard");
    for (const std::string_view key : {"mean", "sd"}) {
        if (section.has(key)) section.refuse(key, "an uncertain guard draws this from its shots");
    }
    const std::vector<ShotGroup> groups = read_groups(section);
    const Prior asked = read_prior(section);
    if (const std::string_view reason = posterior_obstacle(family, groups, asked); !reason.empty())
        section.refuse("uncertain", fmt::format("the shots do not bound the guard: {}", reason));
    const Prior prior = settled_prior(family, groups, asked);
    const auto posterior = std::make_shared<const Posterior>(family, groups, prior, finest_tail);
    if (!posterior->is_settled())
        section.refuse("uncertain", "the bounds of the sd are too far from the levels to compute with");

    Uncertainty uncertainty{
        [posterior](double first, double second) { return posterior->draw(first, second); },
        {},
        0,
        *prior.sd_min,
        *prior.sd_max,
        posterior->leans_on_sd_max()};
    posterior->list_curves(uncertainty.curves);
    for (const ShotGroup& group : groups) uncertainty.shots += group.shots;
    if (const std::string_view wanted = sd_called_for(family, Sample::of(groups), prior); !wanted.empty()) {
        section.warn(
            "uncertain",
            fmt::format("these shots call for a {} sd than is assumed, so the guards drawn are not like "
                        "the one tested; they have {}, which sd_min and sd_max set",
                        wanted, prior.describe(section.reading().unit)));
    } else if (uncertainty.leans_on_sd_max) {
        section.warn(
            "uncertain",
            fmt::format(
                "these shots leave room for an sd above the upper bound, so the results depend on it; "
                "they assume {}, which sd_min and sd_max set",
                prior.describe(section.reading().unit)));
    }
    guard.curve = posterior->central_curve();
    guard.uncertainty = std::make_shared<const Uncertainty>(std::move(uncertainty));
}

}  // namespace guardsim
