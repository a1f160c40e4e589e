// The flags that mend a pair's units and axes, and the advice that names them.
#pragma once

#include <functional>

#include "command_line.hpp"
#include "io/units/conversion.hpp"
#include "pipeline/diagnose/setup_fault.hpp"

namespace gravreg::cli {

/// --source-units, --target-units and --swap-xy.
std::vector<Flag> setup_flags();

/// Two scans in the unit of the target's x and y, if a flag asks for that; else as they are stored.
class MendedPair {
public:
    /// `open` gives the source or the target under the options that it is handed.
    using Opener = std::function<std::unique_ptr<io::ScanReader>(const io::ReadOptions&)>;
    MendedPair(const Arguments& arguments, const io::ReadOptions& options, const Opener& open_source,
               const Opener& open_target);

    bool is_converted() const { return !of_source_.changes_nothing() || !of_target_.changes_nothing(); }
    /// From a pose between the converted scans, the matrix between the stored ones.
    io::Pose as_stored(const io::Pose& pose) const;
    /// The reverse, from a file.
    io::Pose read_pose(const std::string& file, const io::ReadOptions& options) const;
    /// A direction in the stored source, in the converted one.
    Direction in_source(Direction direction) const;

    std::unique_ptr<io::ScanReader> source;
    std::unique_ptr<io::ScanReader> target;

private:
    io::Conversion of_source_;
    io::Conversion of_target_;
};

/// What to do about it in `register`.
std::string advice_on(const SetupFault& fault);
/// The same in a folder, whose scans share their flags.
std::string advice_in_folder(const SetupFault& fault);

}  // namespace gravreg::cli
