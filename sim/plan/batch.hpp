// Replications that advance in step, and their requests sorted by kind, so that each kind is answered at
// once.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <tuple>

#include "sim/plan/progress.hpp"
#include "sim/precondition.hpp"

namespace guardsim {

/// One replication of one plan, while it runs.
struct Run {
    Progress progress;
    std::size_t slot = 0;
    double strength = 1;  // the factor on all resistances
    int part_shots = 0;
    int closed_panels = 0;  // its parts', and its own before `panel_origin`
    int panel_origin = 0;   // the shot from which panels are counted off
    bool part_stop_unmet = false;
};

/// The runs of one plan, by slot. A plan that is a part of another may use only some.
struct Batch {
    Batch() {
        for (std::size_t slot = 0; slot < batch_size; ++slot) {
            runs[slot].slot = slot;
            runs[slot].progress.log = ShotLog(shots, slot);
        }
    }
    Batch(const Batch&) = delete;
    Batch& operator=(const Batch&) = delete;

    ShotStore shots;
    std::array<Run, batch_size> runs;
    bool has_strengths = false;  // whether that of any run is not 1
};

/// Requests to shoot. They are the commonest, so they lie in arrays that vector code can work through.
struct Volleys {
    PerSlot<double> levels{};
    PerSlot<int> shots{};  // 0 for a slot without a volley
    Slots slots;
    int most_shots = 1;  // no volley has more

    void add(std::size_t slot, Shoot request) {
        GUARDSIM_EXPECT(request.shots > 0);
        levels[slot] = request.level;
        shots[slot] = request.shots;
        slots.add(slot);
        if (request.shots > 1) most_shots = std::max(most_shots, request.shots);
    }
    void clear() {
        shots = {};
        slots = {};
        most_shots = 1;
    }
};

/// At most one item a replication. It never allocates.
template <class Item>
class BatchList {
public:
    bool empty() const { return size_ == 0; }
    std::span<Item> all() { return {items_.data(), size_}; }
    void clear() { size_ = 0; }

    void add(const Item& item) { append() = item; }
    /// A new last item, for the caller to fill.
    Item& append() {
        GUARDSIM_EXPECT(size_ < batch_size);
        return items_[size_++];
    }
    /// The items, which stay valid until the next one is added, and leaves the list empty.
    std::span<Item> take() {
        const std::span<Item> taken = all();
        clear();
        return taken;
    }

private:
    std::array<Item, batch_size> items_{};
    std::size_t size_ = 0;
};

template <class Kind>
struct Asked {
    Run* run;
    Kind request;
};

template <class Variant>
class AgendaOf;

template <class... Kinds>
class AgendaOf<std::variant<Shoot, Kinds...>> {
public:
    Volleys& volleys() { return volleys_; }
    template <class Kind>
    BatchList<Asked<Kind>>& of() {
        return std::get<BatchList<Asked<Kind>>>(lists_);
    }
    void add(Batch& batch, std::size_t slot, const Request& request) {
        std::visit([&](const auto& kind) { add_kind(batch, slot, kind); }, request);
    }
    void clear() {
        volleys_.clear();
        (of<Kinds>().clear(), ...);
    }

private:
    void add_kind(Batch& /*batch*/, std::size_t slot, const Shoot& request) { volleys_.add(slot, request); }
    template <class Kind>
    void add_kind(Batch& batch, std::size_t slot, const Kind& request) {
        // Filled in place: copying a temporary reads across its fresh writes, which stalls the processor.
        Asked<Kind>& asked = of<Kind>().append();
        asked.run = &batch.runs[slot];
        asked.request = request;
    }

    Volleys volleys_;
    std::tuple<BatchList<Asked<Kinds>>...> lists_;
};

/// The requests that await an answer.
using Agenda = AgendaOf<Request>;

}  // namespace guardsim
