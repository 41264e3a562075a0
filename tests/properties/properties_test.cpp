// Properties that must hold for any input, tried on seeded random ones.
#include <fmt/format.h>
#include <rapidcheck.h>

#include <cstdlib>
#include <cstring>

#include "scenarios/scenario.hpp"
#include "sim/engine/trace.hpp"
#include "sim/exact/endings.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

namespace {

template <class Property>
bool holds(Property property) {
    setenv("RC_PARAMS", "seed=20250615 max_success=100", 0);
    return rc::check(property);
}

int between(int least, int most) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

std::string any_pass_fail_plan() {
    const int shots = between(2, 40);
    switch (between(0, 2)) {
        case 0:
            return fmt::format("kind = 'fixed-energy'\nshots = {}\nallowed_failures = {}\nstop_early = {}\n",
                               shots, between(0, shots - 1), between(0, 1) == 1);
        case 1:
            return fmt::format(
                "kind = 'staged'\nstages = [{{shots = {}, accept = 0, reject = {}}}, {{shots = 9, accept = "
                "3, reject = 4}}]\n",
                shots, between(2, 4));
        default:
            return fmt::format(
                "kind = 'sprt'\ngood = 0.0{}\nbad = 0.{}\nalpha = 0.{}\nbeta = 0.0{}\nmax_shots = {}\n",
                between(1, 9), between(1, 9), between(1, 4), between(1, 9), shots);
    }
}

std::string any_estimating_plan() {
    const int shots = *rc::gen::element(2, 3, 4, 5, 17, 24, 30);
    const std::string common =
        fmt::format("shots = {}\nestimators = ['{}', 'probit']\nlimits = '{}'\n", shots,
                    *rc::gen::element("logit", "weibull", "penalized-probit", "binned-normal", "midpoint"),
                    *rc::gen::element("wald", "profile", "fieller"));
    const std::string bracket = fmt::format("low = {}\nhigh = {}\n", between(0, 240), between(241, 900));
    const std::string guess = fmt::format("sd_guess = {}\n", between(1, 80));
    const std::string walk = fmt::format("in_a_row = {}\nreversals = {}\n", between(1, 3), between(0, 9));
    return common + *rc::gen::element("kind = 'bisection'\nseries = 2\n" + bracket,
                                      "kind = 'neyer'\n" + bracket + guess,
                                      "kind = 'probit'\ntargets = [0.05, 0.5]\n" + bracket + guess,
                                      fmt::format("kind = '3pod'\ntail_shots = {}\nskew = 0.5\n{}{}",
                                                  between(0, shots - 1), bracket, guess),
                                      "kind = 'langlie'\n" + bracket + walk,
                                      "kind = 'staircase'\nstart = 250\nstep = '9 m/s'\n" + walk,
                                      "kind = 'robbins-monro'\nstart = 250\nstart_sd = 40\n" + guess,
                                      std::string("kind = 'ladder'\nenergies = [0, 250]\n"));
}

/// Its last plan is made of the others.
Scenario any_scenario() {
    const std::string whole = *rc::gen::element("kind = 'all-of'\nplans = ['a', 'b']",
                                                "kind = 'programme'\nfirst = 'a'\nretest = 'b'\nretests = "
                                                "3\non_failure = 'repeat-first'\nageing = 0.02");
    const std::string rig = *rc::gen::element("", "resolution = 25", "velocity_sd = 2\nangle_sd = 5",
                                              "min_energy = 245\nmax_energy = 255", "bias_sd = 0.03");
    const std::string panels = *rc::gen::element("", "", "panel_correlation = 0.4", "hit_factor = 0.98");
    return Scenario::from_text(
        fmt::format("replications = {}\nseed = {}\n[guard]\nmean = 250\nsd = 24\nlot_sd = "
                    "{}\n{}\n[requirement]\nenergy = 220\n[rig]\nmass = 0.1\n{}\n"
                    "[sweep]\n'guard.mean' = [240, 260]\n[plans.a]\n{}[plans.b]\n{}shots_per_panel = "
                    "{}\n[plans.whole]\n{}\nshots_per_panel = {}",
                    between(1, 400), between(0, 1000), 5 * between(0, 1), panels, rig, any_estimating_plan(),
                    any_pass_fail_plan(), between(1, 4), whole, between(1, 3)),
        "random");
}

StudyState finished(const Study& study, int threads, Shard shard = {}) {
    StudyControl control;
    control.threads = threads;
    control.shard = shard;
    StudyState state;
    run_study(study, control, state);
    return state;
}

}  // namespace

TEST_CASE("the ways in which a plan can end have probabilities that sum to one") {
    int with_endings = 0;
    CHECK(holds([&] {
        const Scenario scenario = any_scenario();
        for (std::size_t plan = 0; plan < 3; ++plan) {
            const auto endings = exact_endings(scenario.experiment(0, plan), 1000);
            if (!endings) continue;
            ++with_endings;
            double total = 0;
            for (const Ending& ending : *endings) total += ending.branch.probability;
            RC_ASSERT(std::abs(total - 1) < 1e-11);
        }
    }));
    CHECK(with_endings > 60);
}

TEST_CASE("simulated verdicts, shots and panels agree with the exact ones") {
    CHECK(holds([] {
        Study study = any_scenario().study();
        study.replications = 1000;
        const std::vector<Figure> figures = finished(study, 1).figures;
        for (std::size_t cell = 0, first = 0; cell < study.cells();
             first += figure_count(study.shape_of(cell++))) {
            for (const Metric& metric :
                 {metrics::accept, metrics::undecided, metrics::mean_shots, metrics::mean_panels}) {
                const Figure& figure = figures[first + figure_index(study.shape_of(cell), metric)];
                // An ending that is seldom seen adds little to the error, but may be long.
                const double unseen = 0.01 * std::max(figure.exact, 1.0);
                RC_ASSERT(!(std::abs(figure.value - figure.exact) > 5 * figure.mcse + unseen));
            }
        }
    }));
}

TEST_CASE("the exact OC curve of a pass/fail plan never rises") {
    CHECK(holds([] {
        const Stages stages =
            Scenario::from_text("guard.failure_probability = 0.1\n[plans.p]\n" + any_pass_fail_plan(),
                                "random")
                .experiment(0, 0)
                .plan->traits()
                .pass_fail()
                ->stages;
        double previous = 1;
        for (int percent = 0; percent <= 100; ++percent) {
            const double accept = operating_point(stages, percent / 100.0).accepted.probability;
            RC_ASSERT(accept <= previous + 1e-14);
            previous = accept;
        }
    }));
}

TEST_CASE("any split into shards and threads merges to the same bits") {
    CHECK(holds([] {
        const Study study = any_scenario().study();
        const int count = between(2, 9);
        const int first = between(0, count - 1);
        StudyState merged;
        for (int i = 0; i < count; ++i)
            merge_shard(study, finished(study, 1 + i % 2, {(first + i) % count, count}), merged);
        finish_merge(study, merged);
        const std::vector<Figure> whole = finished(study, 1).figures;
        RC_ASSERT(whole.size() == merged.figures.size());
        RC_ASSERT(std::memcmp(static_cast<const void*>(whole.data()), merged.figures.data(),
                              whole.size() * sizeof(Figure)) == 0);
    }));
}

TEST_CASE("every plan ends within its shots for any outcomes") {
    CHECK(holds([] {
        const Scenario scenario = any_scenario();
        const int failures_in_ten = between(0, 10);
        std::vector<bool> outcomes(500);
        for (auto&& outcome : outcomes) outcome = between(0, 9) < failures_in_ten;
        for (std::size_t plan = 0; plan < 3; ++plan) {
            const Experiment experiment = scenario.experiment(0, plan);
            const Trace trace = trace_given(experiment, {outcomes});
            RC_ASSERT(!trace.next_level);
            RC_ASSERT(std::ssize(trace.shots) <= experiment.plan->traits().max_shots);
            for (const Shot& shot : trace.shots) RC_ASSERT(std::isfinite(shot.level));
        }
    }));
}

TEST_CASE("fits follow a change of unit or origin and ignore the order of shots") {
    CHECK(holds([] {
        const std::string name = *rc::gen::element("probit", "logit", "log-probit", "weibull",
                                                   "penalized-probit", "penalized-logit");
        const double factor = *rc::gen::element(0.001, 1.0, 737.5);
        const double origin = name == "log-probit" || name == "weibull" ? 0 : between(-2000, 2000);
        std::vector<ShotGroup> shots(between(4, 30));
        std::vector<ShotGroup> changed;
        for (ShotGroup& shot : shots) {
            const int level = between(15'000, 35'000);
            shot = {level / 100.0, 1, level > between(19'000, 31'000) ? 1.0 : 0.0};
            changed.insert(changed.begin() + between(0, static_cast<int>(changed.size())),
                           {(shot.level + origin) * factor, 1, shot.failures});
        }
        EstimatorSettings settings;
        settings.limits = LimitMethod::profile;
        const Estimate a = find_estimator(name)->estimate(Sample::of(shots), settings);
        const Estimate b = find_estimator(name)->estimate(Sample::of(changed), settings);
        RC_ASSERT(a.exists() == b.exists());
        if (!a.exists()) return;
        const auto follows = [&](double before, double after) {
            return before == after ||
                   std::abs(after / factor - origin - before) < 1e-5 * (a.sd + std::abs(before - a.ir50));
        };
        RC_ASSERT(follows(a.ir, b.ir) && follows(a.ir50, b.ir50) &&
                  follows(a.ir_limits.lower, b.ir_limits.lower));
        RC_ASSERT(std::abs(b.sd / factor / a.sd - 1) < 1e-6);
    }));
}
