#include "site/survey/neighbours.hpp"

#include "site/survey/precedents.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kOpenedTogether = 8;             // with those before them, they fit in the library
constexpr std::size_t kRemembered = 2 * kOrderWindow;  // scans, on which a new one must not stand

/// The walk as the convincing pairs so far give it. It only steers the search.
class Walk {
public:
    explicit Walk(const Workbench& bench) : bench_(&bench) {}

    /// Goes on to a scan. Returns the pair that it has to try next, if any.
    std::optional<IndexPair> visit(std::size_t scan) {
        Stop& stop = stops_.emplace_back(Stop{scan, Precedents::Scan(bench_->stations()[scan]), scan});
        const Precedents::Backs backs = precedents_.likeliest(recent());
        for (const auto* next = backs.begin(); next != backs.end(); ++next) {
            const std::size_t back = *next;
            if (back >= stops_.size() || bench_->options().steering.forbids(scan, before(back).scan)) continue;
            const IndexPair scans = ordered(scan, before(back).scan);
            const Attempt* attempt = bench_->first_search(scans);
            if (attempt == nullptr) {
                const bool waits = next != backs.begin() && may_yet_change();
                stop.is_open = true;
                if (stop.kind.back == 0) stop.kind.back = back;  // meanwhile, those after it take it to succeed
                return waits ? std::nullopt : std::optional(scans);
            }
            const bool in_turn = std::none_of(next, backs.end(), [&](std::size_t other) { return other < back; });
            if (stop.kind.back != 0 || !step(*attempt, back, in_turn)) continue;
            // A room can fit its twin's image in a window. So where the walk is new, the scan meets the others too.
            if (attempt->alignment.margin >= kAmpleProof || precedents_.is_familiar(recent())) break;
        }
        if (stop.kind.back != 0) precedents_.note(recent());
        misses_ += stop.kind.back == 0 && stops_.size() > 1 ? 1 : 0;
        return std::nullopt;
    }

    std::size_t length() const { return stops_.size(); }
    /// How many scans after the first have no convincing pair with one just before them.
    std::size_t misses() const { return misses_; }

private:
    struct Stop {
        std::size_t scan;
        Precedents::Scan kind;
        std::size_t origin;  ///< the scan that gives the frame
        Pose pose = Pose::Identity();
        bool is_open = false;  ///< its search goes on
    };

    const Stop& before(std::size_t back) const { return stops_[stops_.size() - 1 - back]; }

    Precedents::Recent recent() const {
        Precedents::Recent scans;
        for (std::size_t back = 0; back < std::min(scans.size(), stops_.size()); ++back)
            scans[back] = before(back).kind;
        return scans;
    }

    /// Whether the steps that lead to the last scan are still open, and so the pairs that it needs.
    bool may_yet_change() const {
        const auto steps = static_cast<std::ptrdiff_t>(std::min(stops_.size(), kOrderWindow));
        return std::any_of(stops_.end() - steps, stops_.end() - 1, [](const Stop& stop) { return stop.is_open; });
    }

    /// Whether the attempt is convincing, and so places the last scan. `in_turn` is whether all nearer ones failed.
    bool step(const Attempt& attempt, std::size_t back, bool in_turn) {
        const std::vector<Station>& stations = bench_->stations();
        const IndexPair& scans = attempt.trial.scans;
        const Alignment& alignment = attempt.alignment;
        if (alignment.verdict != Verdict::kAligned || !alignment.pose) return false;
        const Pose pose = local_pose(stations, scans, *alignment.pose);
        Stop stop = stops_.back();
        stop.kind.back = back;
        stop.origin = before(back).origin;
        stop.pose = before(back).pose * (stop.scan == scans.first ? pose : pose.inverse());
        const auto shares_spot = [&](const Stop& other) {
            return other.origin == stop.origin &&
                   same_spot(stations[stop.scan], stations[other.scan], other.pose.inverse() * stop.pose) >= kStacked;
        };
        const auto remembered = static_cast<std::ptrdiff_t>(std::min(stops_.size(), kRemembered + 1));
        // A twin passes for a neighbour too, but not by so much, unless it is laid on the scan that it is like.
        const bool ample = in_turn && alignment.margin >= kAmpleProof && (back == 1 || !shares_spot(before(back)));
        if (!ample && (!in_sight(stations[scans.first], stations[scans.second], pose) ||
                       std::any_of(stops_.end() - remembered, stops_.end() - 1, shares_spot))) {
            return false;
        }
        stops_.back() = stop;
        return true;
    }

    const Workbench* bench_;
    std::vector<Stop> stops_;
    Precedents precedents_;
    std::size_t misses_ = 0;
};

/// Takes a walk on to the end of its order.
void walk_on(Workbench& bench, const std::vector<std::size_t>& order, Walk& walk) {
    while (walk.length() < order.size()) {
        Walk further = walk;
        std::set<IndexPair> pairs;
        while (further.length() < std::min(walk.length() + kOpenedTogether, order.size())) {
            if (const std::optional<IndexPair> scans = further.visit(order[further.length()])) pairs.insert(*scans);
        }
        if (pairs.empty()) walk = std::move(further);
        bench.search("searching neighbours", pairs);
    }
}

/// It searches only until that is ruled out.
bool misses_fewer_backwards(Workbench& bench, const std::vector<std::size_t>& order, std::size_t misses) {
    std::vector<std::size_t> reversed;
    Walk walk(bench);
    for (auto scan = order.rbegin(); scan != order.rend() && walk.misses() < misses; ++scan) {
        reversed.push_back(*scan);
        walk_on(bench, reversed, walk);
    }
    return walk.misses() < misses;
}

}  // namespace

std::size_t search_neighbours(Workbench& bench, const std::vector<std::size_t>& order) {
    Walk walk(bench);
    walk_on(bench, order, walk);
    return walk.misses();
}

bool runs_backwards(Workbench& bench, const std::vector<std::size_t>& order, std::size_t misses) {
    // Backwards, at least one station of each round has its partner after it, and a round is at most the window.
    if (order.size() < kFewestForOrder || 2 * kOrderWindow * misses < order.size()) return false;
    // Of a large site, the last scans are still at hand, and mostly rule it out.
    if (order.size() > kScansAtHand) {
        const std::vector<std::size_t> last(order.end() - kScansAtHand, order.end());
        if (!misses_fewer_backwards(bench, last, search_neighbours(bench, last))) return false;
    }
    return misses_fewer_backwards(bench, order, misses);
}

void open_and_search_neighbours(Workbench& bench) {
    const std::size_t count = bench.files().size();
    std::vector<std::size_t> order;
    Walk walk(bench);
    for (std::size_t first = 0; first < count; first += kOpenedTogether) {
        const std::size_t end = std::min(first + kOpenedTogether, count);
        bench.open(first, end);
        for (std::size_t scan = first; scan < end; ++scan) {
            if (bench.stations()[scan].usable) order.push_back(scan);
        }
        const auto earlier = [&](std::size_t a, std::size_t b) {
            return bench.stations()[a].capture_time < bench.stations()[b].capture_time;
        };
        if (end < count && bench.options().steering.rough_poses.empty() &&
            std::is_sorted(order.begin(), order.end(), earlier)) {
            walk_on(bench, order, walk);
        }
    }
}

}  // namespace gravreg::site
