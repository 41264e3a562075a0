#include "sim/kernel/targets.hpp"

#include <fmt/format.h>

#include <cstdint>

#include "sim/input_error.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/targets.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

std::int64_t target_in_use() { return HWY_TARGET; }

bool fuses() {
    // (1 + ε)(1 − ε) − 1 is zero unless the product is kept unrounded.
    const volatile double epsilon = 0x1p-30;
    return hn::GetLane(MulAdd(all(1 + epsilon), all(1 - epsilon), all(-1))) != 0;
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {
namespace {

const std::vector<std::int64_t>& machine_targets() {
    static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

}  // namespace

HWY_EXPORT(target_in_use);
HWY_EXPORT(fuses);

std::vector<std::string> available_targets() {
    std::vector<std::string> names;
    for (const std::int64_t target : machine_targets()) names.emplace_back(hwy::TargetName(target));
    return names;
}

void use_target(std::string_view name) {
    std::string known;
    for (const std::int64_t target : machine_targets()) {
        if (name == hwy::TargetName(target)) return hwy::SetSupportedTargetsForTest(target);
        known += fmt::format(" {}", hwy::TargetName(target));
    }
    throw InputError(fmt::format("this machine has no vector target \"{}\"; it has{}", name, known));
}

std::string current_target() { return hwy::TargetName(HWY_DYNAMIC_DISPATCH(target_in_use)()); }

std::string current_arithmetic() { return HWY_DYNAMIC_DISPATCH(fuses)() ? "fused" : "unfused"; }

}  // namespace guardsim::kernel
#endif
