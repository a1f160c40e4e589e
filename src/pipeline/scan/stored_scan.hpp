// A prepared scan as bytes, so that its file is read and described only once. The bytes are a cache in this machine's
// own layout: any that another version or machine wrote, or that are damaged, give null.
#pragma once

#include <iosfwd>
#include <string_view>

#include "pipeline/scan/scan_model.hpp"

namespace gravreg {

/// `stamp` names the file and the settings that the scan came from.
void pack_view(const View& view, std::string_view stamp, std::ostream& out);
std::shared_ptr<const View> unpack_view(std::istream& in, std::string_view stamp, bool portable);

/// All but the view and the warnings.
void pack_scan(const Scan& scan, std::string_view stamp, std::ostream& out);
std::unique_ptr<Scan> unpack_scan(std::istream& in, std::string_view stamp, std::shared_ptr<const View> view,
                                  const Settings& settings);

}  // namespace gravreg
