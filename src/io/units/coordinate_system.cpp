#include "io/units/coordinate_system.hpp"

#include <cstdint>
#include <cstring>

#include "io/text/cells.hpp"
#include "io/units/proj_library.hpp"

namespace gravreg::io {
namespace {

enum Key : std::uint16_t {
    kModel = 1024,
    kCitation = 1026,
    kGeodeticCode = 2048,
    kGeodeticUnit = 2052,
    kProjectedCode = 3072,
    kProjectedCitation = 3073,
    kProjectedUnit = 3076,
    kProjectedUnitSize = 3077,
    kVerticalCode = 4096,
    kVerticalUnit = 4099,
};
enum Model { kProjected = 1, kGeographic = 2, kGeocentric = 3 };
constexpr int kUserDefined = 32767;

class Keys {
public:
    explicit Keys(const GeoKeys& keys) : keys_(keys) {}

    /// 0 if there is none.
    int number(Key key) const { return find(key, 0).value; }
    int code(Key key) const { return number(key) < kUserDefined ? number(key) : 0; }

    double real(Key key) const {
        const Entry entry = find(key, 34736);
        double value = 0;
        if (entry.count > 0 && (entry.value + 1U) * sizeof value <= keys_.doubles.size()) {
            std::memcpy(&value, &keys_.doubles[entry.value * sizeof value], sizeof value);
        }
        return value;
    }

    std::string text(Key key) const {
        const Entry entry = find(key, 34737);
        const std::string part = entry.value < keys_.text.size() ? keys_.text.substr(entry.value, entry.count) : "";
        return part.substr(0, part.find_first_of(std::string_view("|\0", 2)));
    }

    /// Many files say "geographic" beside a projection, and mean the projection.
    int model() const {
        if (number(kProjectedCode) != 0) return kProjected;
        if (number(kModel) != 0) return number(kModel);
        return number(kGeodeticCode) != 0 && number(kProjectedUnit) == 0 ? kGeographic : kProjected;
    }
    int horizontal_code() const { return code(model() == kProjected ? kProjectedCode : kGeodeticCode); }
    /// GeoTIFF 1.0 gave the codes below to ellipsoids and datums, which name no unit.
    int vertical_code() const {
        const int found = code(kVerticalCode);
        return found > 5000 && found < 5110 ? 0 : found;
    }

private:
    struct Entry {
        std::uint16_t key;
        std::uint16_t place;  ///< the tag that holds the value, or 0 for the entry itself
        std::uint16_t count;
        std::uint16_t value;
    };

    Entry find(Key key, int place) const {
        for (std::size_t at = sizeof(Entry); at + sizeof(Entry) <= keys_.directory.size(); at += sizeof(Entry)) {
            Entry entry{};
            std::memcpy(&entry, &keys_.directory[at], sizeof entry);
            if (entry.key == key && entry.place == place) return entry;
        }
        return {};
    }

    const GeoKeys& keys_;
};

std::optional<Unit> unit_of_code(int code) {
    static constexpr std::pair<int, double> kSizes[] = {
        {9001, 1},    {9002, 0.3048}, {9003, 1200.0 / 3937}, {9005, 0.3047972654},
        {9036, 1000}, {9096, 0.9144}, {1025, 0.001},         {1033, 0.01},
    };
    for (const auto& [known, metres] : kSizes) {
        if (code == known) return unit_of_size(metres);
    }
    return std::nullopt;
}

/// The UTM zones on WGS 84, ETRS89 and NAD83, which most files are in, spare the loading of PROJ.
bool is_utm(int code) {
    const auto in = [code](int first, int last) { return code >= first && code <= last; };
    return in(32601, 32660) || in(32701, 32760) || in(25828, 25838) || in(26901, 26923);
}

SystemFacts facts_of_keys(const Keys& keys) {
    SystemFacts facts;
    const int code = keys.horizontal_code();
    facts.name = code != 0 ? "EPSG:" + std::to_string(code) : keys.text(kProjectedCitation);
    if (facts.name.empty()) facts.name = keys.text(kCitation);
    facts.geocentric = keys.model() == kGeocentric;
    Units& units = facts.units;
    units.degrees = keys.model() == kGeographic;
    if (!units.degrees) {
        units.horizontal = unit_of_code(keys.number(facts.geocentric ? kGeodeticUnit : kProjectedUnit));
        if (!units.horizontal) units.horizontal = unit_of_size(keys.real(kProjectedUnitSize));
        if (!units.horizontal && is_utm(code)) units.horizontal = Unit();
        if (!units.horizontal && code != 0) {
            const Units registered = facts_of_wkt(wkt_of_epsg(code)).units;
            units.horizontal = registered.horizontal;
            units.degrees = registered.degrees;
        }
    }
    units.vertical = unit_of_code(keys.number(kVerticalUnit));
    if (!units.vertical && keys.vertical_code() != 0) {
        units.vertical = facts_of_wkt(wkt_of_epsg(keys.vertical_code())).units.vertical;
    }
    return facts;
}

bool is_same(const std::optional<Unit>& a, const std::optional<Unit>& b) {
    return a && b ? a->name == b->name : !a && !b;
}

bool is_wkt_2(std::string_view wkt) {
    const std::string keyword = lower_case(trim(wkt.substr(0, wkt.find_first_of("[("))));
    return keyword.size() > 3 && keyword.substr(keyword.size() - 3) == "crs";
}

}  // namespace

SystemFacts facts_of(const CoordinateSystem& system) {
    if (system.empty()) return {};
    return system.wkt.empty() ? facts_of_keys(Keys(system.keys)) : facts_of_wkt(system.wkt);
}

std::string as_wkt(const CoordinateSystem& system) {
    if (!system.wkt.empty()) {
        const std::string older = is_wkt_2(system.wkt) ? wkt_1_of(system.wkt) : "";
        return older.empty() ? system.wkt : older;
    }
    const Keys keys(system.keys);
    if (keys.horizontal_code() == 0 || keys.vertical_code() != keys.number(kVerticalCode)) return "";
    std::string wkt = wkt_of_epsg(keys.horizontal_code(), keys.vertical_code());
    // Keys may put another unit on a code.
    const Units stated = facts_of_keys(keys).units;
    const Units written = facts_of_wkt(wkt).units;
    return is_same(stated.horizontal, written.horizontal) && is_same(stated.of_z(), written.of_z()) ? wkt : "";
}

}  // namespace gravreg::io
