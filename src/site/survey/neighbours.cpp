#include "site/survey/neighbours.hpp"

#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kOpenedTogether = 8;             // with those before them, they fit in the library
constexpr std::size_t kRemembered = 2 * kOrderWindow;  // scans, on which a new one must not stand

/// The walk as the convincing pairs so far give it. It only steers the search.
class Walk {
public:
    explicit Walk(const std::vector<Station>& stations) : stations_(stations) {}

    /// Whether the attempt is convincing, and so places `scan`.
    bool step(std::size_t scan, const Attempt& attempt) {
        const IndexPair& scans = attempt.trial.scans;
        const Alignment& alignment = attempt.alignment;
        if (alignment.verdict != Verdict::kAligned || !alignment.pose) return false;
        const Pose pose = local_pose(stations_, scans, *alignment.pose);
        Stop stop = stop_of(scans.first + scans.second - scan);
        stop.pose = stop.pose * (scan == scans.first ? pose : pose.inverse());
        // A twin passes for a neighbour too, but not by so much. It lands on the spot of the scan that it is like.
        const bool ample = alignment.margin >= kAmpleProof;
        if (!ample && (!in_sight(stations_[scans.first], stations_[scans.second], pose) || is_taken(scan, stop))) {
            return false;
        }
        stops_.insert_or_assign(scan, stop);
        return true;
    }

    void pass(std::size_t scan) { recent_.push_back(scan); }

private:
    struct Stop {
        std::size_t origin;  ///< the scan that gives the frame
        Pose pose;
    };

    Stop stop_of(std::size_t scan) const {
        const auto found = stops_.find(scan);
        return found != stops_.end() ? found->second : Stop{scan, Pose::Identity()};
    }

    bool is_taken(std::size_t scan, const Stop& stop) const {
        const auto count = static_cast<std::ptrdiff_t>(std::min(recent_.size(), kRemembered));
        return std::any_of(recent_.end() - count, recent_.end(), [&](std::size_t other) {
            const Stop there = stop_of(other);
            return there.origin == stop.origin &&
                   same_spot(stations_[scan], stations_[other], there.pose.inverse() * stop.pose) >= kStacked;
        });
    }

    const std::vector<Station>& stations_;
    std::map<std::size_t, Stop> stops_;
    std::vector<std::size_t> recent_;
};

/// For each scan without a convincing pair, the next one to try.
std::set<IndexPair> next_pairs(const Workbench& bench, const std::vector<std::size_t>& order, std::size_t first) {
    std::set<IndexPair> pairs;
    Walk walk(bench.stations());
    for (std::size_t place = first - std::min(first, kRemembered); place < order.size(); walk.pass(order[place++])) {
        for (std::size_t back = 1; back <= std::min(place, kOrderWindow); ++back) {
            const IndexPair scans = ordered(order[place], order[place - back]);
            if (bench.options().steering.forbids(scans.first, scans.second)) continue;
            const Attempt* attempt = bench.first_search(scans);
            if (attempt == nullptr && place >= first) pairs.insert(scans);
            if (attempt == nullptr || walk.step(order[place], *attempt)) break;
        }
    }
    return pairs;
}

}  // namespace

void search_neighbours(Workbench& bench, const std::vector<std::size_t>& order, std::size_t first) {
    while (!bench.search("searching neighbours", next_pairs(bench, order, first)).empty()) {
    }
}

void open_and_search_neighbours(Workbench& bench) {
    const std::size_t count = bench.files().size();
    std::vector<std::size_t> order;
    for (std::size_t first = 0; first < count; first += kOpenedTogether) {
        const std::size_t end = std::min(first + kOpenedTogether, count), known = order.size();
        bench.open(first, end);
        for (std::size_t scan = first; scan < end; ++scan) {
            if (bench.stations()[scan].usable) order.push_back(scan);
        }
        const auto earlier = [&](std::size_t a, std::size_t b) {
            return bench.stations()[a].capture_time < bench.stations()[b].capture_time;
        };
        if (end < count && bench.options().steering.rough_poses.empty() &&
            std::is_sorted(order.begin(), order.end(), earlier)) {
            search_neighbours(bench, order, known);
        }
    }
}

}  // namespace gravreg::site
