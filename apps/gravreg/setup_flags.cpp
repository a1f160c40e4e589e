#include "setup_flags.hpp"

#include <cmath>

#include "io/text/text.hpp"
#include "io_flags.hpp"

namespace gravreg::cli {
namespace {

using Kind = SetupFault::Kind;
using Side = SetupFault::Side;

std::string unit_words(const io::Units& units) {
    const std::string name = units.horizontal.value_or(io::Unit()).name;
    return units.are_mixed() ? name + ',' + units.vertical.value_or(io::Unit()).name : name;
}

std::string flags_for(const SetupFault& fault) {
    if (fault.kind != Kind::kAxes) {
        return "--source-units " + unit_words(fault.source_units) + " --target-units " + unit_words(fault.target_units);
    }
    if (!fault.down) return "--swap-xy";
    std::string flags = fault.side == Side::kBoth
                            ? "--gravity"
                            : (fault.side == Side::kSource ? "--source-gravity" : "--target-gravity");
    for (std::size_t k = 0; k < 3; ++k)
        flags += (k == 0 ? ' ' : ',') + io::format_number(std::round((*fault.down)[k] * 1000) / 1000);
    return fault.mirrored ? flags + " --swap-xy" : flags;
}

}  // namespace

std::vector<Flag> setup_flags() {
    return {
        {"source-units", "UNIT[,Z]", "as --units, for the source alone; it is converted into the target's"},
        {"target-units", "UNIT[,Z]", "the same for the target"},
        {"swap-xy", "", "swap the source's x and y, which undoes a mirror image"},
    };
}

MendedPair::MendedPair(const Arguments& arguments, const io::ReadOptions& options, const Opener& open_source,
                       const Opener& open_target) {
    bool asked = false;
    const auto options_for = [&](const std::string& flag) {
        io::ReadOptions own = options;
        if (arguments.has(flag)) own.units = units_from(arguments, flag);
        asked |= own.units.has_value();
        return own;
    };
    source = open_source(options_for("source-units"));
    target = open_target(options_for("target-units"));
    io::Units of_both = source->header().units;
    if (asked) {
        const io::Unit unit = target->header().units.horizontal.value_or(io::Unit());
        of_source_ = io::conversion_into(unit, source->header().units);
        of_target_ = io::conversion_into(unit, target->header().units);
        of_both = {unit, std::nullopt};
    }
    of_source_.swap_xy = arguments.has("swap-xy");
    if (!of_source_.changes_nothing()) source = io::converted(std::move(source), of_source_, of_both);
    if (!of_target_.changes_nothing()) target = io::converted(std::move(target), of_target_, of_both);
}

io::Pose MendedPair::as_stored(const io::Pose& pose) const {
    return is_converted() ? io::product(of_target_.inverse().matrix(), io::product(pose, of_source_.matrix())) : pose;
}

io::Pose MendedPair::read_pose(const std::string& file, const io::ReadOptions& options) const {
    if (!is_converted()) return io::read_pose(file, options);
    return io::read_pose(file, options, of_target_.matrix(), of_source_.inverse().matrix());
}

Direction MendedPair::in_source(Direction direction) const {
    if (of_source_.swap_xy) std::swap(direction[0], direction[1]);
    return direction;
}

std::string advice_on(const SetupFault& fault) {
    if (fault.kind == Kind::kDegrees) return "Project the scans first, such as to UTM.";
    if (fault.kind == Kind::kSizes) return "If so, name them with --source-units and --target-units.";
    const std::string advice = "Add " + flags_for(fault);
    return advice + (fault.mirrored ? ", unless these are two places that are each other's mirror image." : ".");
}

std::string advice_in_folder(const SetupFault& fault) {
    if (fault.kind == Kind::kDegrees) return advice_on(fault);
    if (fault.kind == Kind::kSizes) return "If so, export them in one unit.";
    if (fault.side == Side::kBoth) return "Add " + flags_for(fault) + ".";
    return "Export it again, or replace it with what 'gravreg register " + flags_for(fault) +
           " -o FILE' writes for this pair.";
}

}  // namespace gravreg::cli
