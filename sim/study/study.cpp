// A pipeline: pieces of work are dealt in order, simulated in parallel, and gathered in order. So the work
// done is always one unbroken stretch, which is all that a checkpoint has to describe.
#include "sim/study/study.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/engine/laboratory.hpp"
#include "sim/exact/exact_figures.hpp"
#include "sim/plan/rule_mistake.hpp"
#include "sim/study/simulate.hpp"

namespace guardsim {
namespace {

constexpr auto batch_length = static_cast<std::int64_t>(batch_size);
constexpr double parcel_cost = 2e7;  // ns: long beside the dealing, short beside a user's patience
constexpr double cell_cost = 2e4;

/// One shard's replications of one cell.
struct Share {
    std::int64_t first;
    std::int64_t end;
    bool has_exact;  // one shard computes each cell's exact figures
};

Share share_of_cell(const Study& study, const Shard& shard, std::size_t cell) {
    // The turn moves on with the point and the plan, so that left-over batches spread over the shards.
    const auto offset = static_cast<std::int64_t>(cell / study.plans.size() + cell % study.plans.size());
    const std::int64_t turn = (shard.index + offset) % shard.count;
    const std::int64_t batches = (study.replications + batch_length - 1) / batch_length;
    const auto edge = [&](std::int64_t k) {
        return std::min(batches * k / shard.count * batch_length, study.replications);
    };
    return {edge(turn), edge(turn + 1), turn == 0};
}

/// Some replications of one cell, and what came of them.
struct Piece {
    std::size_t cell = 0;
    std::int64_t first = 0;
    std::int64_t end = 0;
    bool opens = false;
    bool closes = false;
    bool has_exact = false;

    std::optional<Tally> tally;   // freed at once where the piece is a whole cell
    std::vector<Figure> figures;  // all of them for a whole cell, and otherwise the exact ones
    std::string saved_tally;
};

struct Parcel {
    std::vector<Piece> pieces;
    bool stopped = false;
};

/// Arithmetic makes NaNs of either sign. Results hold one kind, so that equal figures have equal bits.
double one_nan(double value) { return std::isnan(value) ? no_value : value; }

std::vector<Figure> exact_column(const PlanShape& shape, const PlanFigures& figures) {
    std::vector<Figure> flat;
    for_each_figure(shape, figures, [&](const MetricName&, const Figure& figure) {
        flat.push_back({no_value, no_value, one_nan(figure.exact)});
    });
    return flat;
}

/// Sets `value` and `mcse` of a cell's figures.
void summarise(const PlanShape& shape, const Tally& tally, std::span<Figure> flat) {
    PlanFigures figures(shape);
    tally.summarise(figures);
    auto out = flat.begin();
    for_each_figure(shape, figures, [&](const MetricName&, const Figure& figure) {
        *out = {one_nan(figure.value), one_nan(figure.mcse), out->exact};
        ++out;
    });
}

std::string saved(const Tally& tally) {
    std::string bytes;
    ByteWriter writer(bytes);
    tally.save(writer);
    return bytes;
}

Tally loaded(ByteReader& reader, const PlanShape& shape) {
    Tally tally;
    tally.load(reader, shape);
    return tally;
}

class Runner {
public:
    Runner(const Study& study, const StudyControl& control, StudyState& state)
        : study_(study),
          control_(control),
          state_(state),
          next_cell_(state.cell),
          next_done_(state.replications_done) {
        if (state.replications_done > 0) {
            ByteReader reader(state.open_tally);
            open_ = loaded(reader, study.shape_of(state.cell));
        }
        for (const double cost : study.costs) point_cost_ += cost;
        state_.figures.reserve(study.points * study.figures_per_point());
    }

    /// Empty when there is no more to do.
    Parcel deal() {
        Parcel parcel;
        if (control_.stop != nullptr && *control_.stop) return parcel;
        for (double room = parcel_cost; room > 0 && next_cell_ < study_.cells();) {
            const Share share = share_of_cell(study_, control_.shard, next_cell_);
            const double cost = study_.costs[next_cell_ % study_.plans.size()];
            const auto most =
                static_cast<std::int64_t>(std::ceil(parcel_cost / (cost * batch_length))) * batch_length;
            Piece& piece = parcel.pieces.emplace_back();
            piece.cell = next_cell_;
            piece.first = share.first + next_done_;
            piece.end = std::min(piece.first + most, share.end);
            piece.opens = next_done_ == 0;
            piece.closes = piece.end == share.end;
            piece.has_exact = piece.opens && share.has_exact;
            room -= cell_cost + cost * static_cast<double>(piece.end - piece.first);
            next_done_ = piece.closes ? 0 : piece.end - share.first;
            next_cell_ += piece.closes ? 1 : 0;
        }
        return parcel;
    }

    void work(Parcel& parcel) const {
        try {
            for (Piece& piece : parcel.pieces) work_on(piece);
        } catch (const Stopped&) {
            parcel.stopped = true;
        }
    }

    void gather(Parcel& parcel) {
        stopped_ |= parcel.stopped;  // what comes after a gap is of no use
        if (stopped_) return;
        for (Piece& piece : parcel.pieces) gather_piece(piece);
        if (control_.report) control_.report({share_done(), replications_});
        if (control_.save && !state_.is_finished(study_) &&
            Clock::now() - last_save_ >= control_.save_interval) {
            store_open_tally();
            control_.save(state_);
            last_save_ = Clock::now();
        }
    }

    void store_open_tally() { state_.open_tally = open_ ? saved(*open_) : ""; }

private:
    using Clock = std::chrono::steady_clock;

    void work_on(Piece& piece) const {
        const PlanShape& shape = study_.shape_of(piece.cell);
        const Experiment experiment =
            study_.experiment(piece.cell / study_.plans.size(), piece.cell % study_.plans.size());
        try {
            piece.tally = simulate(experiment, shape, {study_.seed, piece.first, piece.end, control_.stop});
        } catch (RuleMistake& mistake) {
            mistake.cell = piece.cell;
            throw;
        }
        if (piece.opens) {
            PlanFigures figures(shape);
            if (piece.has_exact) add_exact_figures(experiment, study_.exact_limit(), figures, control_.stop);
            piece.figures = exact_column(shape, figures);
        }
        if (piece.opens && piece.closes) close(piece);
    }

    void close(Piece& piece) const {
        summarise(study_.shape_of(piece.cell), *piece.tally, piece.figures);
        if (!control_.shard.is_whole()) piece.saved_tally = saved(*piece.tally);
        piece.tally.reset();
    }

    void gather_piece(Piece& piece) {
        replications_ += static_cast<double>(piece.end - piece.first);
        if (!piece.opens) {
            open_->merge(*piece.tally);
        } else if (!piece.closes) {
            open_ = std::move(piece.tally);
            state_.open_figures.swap(piece.figures);
        }
        state_.replications_done += piece.end - piece.first;
        if (!piece.closes) return;
        if (!piece.opens) {
            piece.tally = std::exchange(open_, std::nullopt);
            piece.figures = std::exchange(state_.open_figures, {});
            close(piece);
        }
        state_.figures.insert(state_.figures.end(), piece.figures.begin(), piece.figures.end());
        state_.tallies += piece.saved_tally;
        state_.replications_done = 0;
        ++state_.cell;
    }

    double share_done() const {
        const std::size_t plan = state_.cell % study_.plans.size();
        const std::size_t points = state_.cell / study_.plans.size();
        double cost = study_.costs[plan] *
                      static_cast<double>(state_.replications_done * control_.shard.count) /
                      static_cast<double>(study_.replications);
        for (std::size_t earlier = 0; earlier < plan; ++earlier) cost += study_.costs[earlier];
        return std::min(
            (static_cast<double>(points) + cost / point_cost_) / static_cast<double>(study_.points), 1.0);
    }

    const Study& study_;
    const StudyControl& control_;
    StudyState& state_;
    std::size_t next_cell_;
    std::int64_t next_done_;
    std::optional<Tally> open_;
    bool stopped_ = false;
    double point_cost_ = 0;
    double replications_ = 0;
    Clock::time_point last_save_ = Clock::now();
};

}  // namespace

std::size_t Study::figures_per_point() const {
    std::size_t count = 0;
    for (const PlanShape& shape : plans) count += figure_count(shape);
    return count;
}

double Study::exact_limit() const {
    // A walked test costs about two simulated ones. Small studies get a fixed allowance instead of a share.
    return std::min(std::max(static_cast<double>(replications) / 16, 65'536 / static_cast<double>(points)),
                    16'384.0);
}

double replication_cost(const Plan& plan) {
    const double shots = plan.traits().max_shots;
    if (plan.is_scripted() && !(plan.estimation && plan.estimation->uses_posterior()))
        return 2000 + 150 * shots;
    if (!plan.parts.empty()) return 50 + shots * (plan.is_pass_fail() ? 2 : 30);
    if (const PassFailTraits* traits = plan.traits().pass_fail())
        return 20 + shots + 3 * static_cast<double>(traits->stages.size());
    if (!plan.estimation) return 20 + 50 * shots;
    const bool refits = !plan.traits().estimating()->logs && !plan.traits().estimating()->step;
    if (plan.estimation->uses_posterior() || plan.traits().estimating()->prior)
        return (plan.traits().estimating()->prior ? 2e4 : 3e3) * shots +
               1e5 * static_cast<double>(plan.estimation->estimators.size());
    const double fits =
        static_cast<double>(plan.estimation->estimators.size()) * (plan.estimation->settings.limits ? 10 : 1);
    return 10 * shots + fits * (100 + 5 * shots) + (refits ? shots * shots : 0);
}

void run_study(const Study& study, const StudyControl& control, StudyState& state) {
    const int threads = control.threads > 0 ? control.threads : tbb::this_task_arena::max_concurrency();
    const tbb::global_control allowed(tbb::global_control::max_allowed_parallelism, threads);
    Runner runner(study, control, state);
    const auto deal = [&](tbb::flow_control& flow) {
        Parcel parcel = runner.deal();
        if (parcel.pieces.empty()) flow.stop();
        return parcel;
    };
    const auto work = [&](Parcel parcel) {
        runner.work(parcel);
        return parcel;
    };
    const auto gather = [&](Parcel parcel) { runner.gather(parcel); };
    tbb::task_arena(threads).execute([&] {
        constexpr std::size_t parcels_per_thread =
            16;  // enough to work on while a slow one holds up the order
        tbb::parallel_pipeline(parcels_per_thread * threads,
                               tbb::make_filter<void, Parcel>(tbb::filter_mode::serial_in_order, deal) &
                                   tbb::make_filter<Parcel, Parcel>(tbb::filter_mode::parallel, work) &
                                   tbb::make_filter<Parcel, void>(tbb::filter_mode::serial_in_order, gather));
    });
    runner.store_open_tally();
}

void merge_shard(const Study& study, const StudyState& shard, StudyState& merged) {
    if (shard.figures.size() != study.points * study.figures_per_point())
        throw InputError("its figures do not match its scenario");
    if (merged.figures.empty()) {
        merged = shard;
        return;
    }
    for (std::size_t i = 0; i < merged.figures.size(); ++i) {
        if (!std::isnan(shard.figures[i].exact)) merged.figures[i].exact = shard.figures[i].exact;
    }
    ByteReader mine(merged.tallies);
    ByteReader theirs(shard.tallies);
    std::string both;
    for (std::size_t cell = 0; cell < study.cells(); ++cell) {
        Tally tally = loaded(mine, study.shape_of(cell));
        tally.merge(loaded(theirs, study.shape_of(cell)));
        both += saved(tally);
    }
    merged.tallies = std::move(both);
}

void finish_merge(const Study& study, StudyState& merged) {
    ByteReader reader(merged.tallies);
    std::span<Figure> rest = merged.figures;
    for (std::size_t cell = 0; cell < study.cells(); ++cell) {
        const PlanShape& shape = study.shape_of(cell);
        summarise(shape, loaded(reader, shape), rest);
        rest = rest.subspan(figure_count(shape));
    }
    merged.tallies.clear();
    merged.cell = study.cells();
}

}  // namespace guardsim
