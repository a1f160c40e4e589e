#include "site/survey/neighbours.hpp"

#include "site/survey/habit.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kOpenedTogether = 8;             // with those before them, they fit in the library
constexpr std::size_t kRemembered = 2 * kOrderWindow;  // scans, on which a new one must not stand
constexpr std::size_t kRecalled = 48;                  // scans, whose pairs show the surveyor's habit

/// The walk as the convincing pairs so far give it. It only steers the search.
class Walk {
public:
    explicit Walk(const std::vector<Station>& stations) : stations_(stations) {}

    /// Whether the attempt is convincing, and so places `scan`. `in_turn` is false if the habit put it forward.
    bool step(std::size_t scan, const Attempt& attempt, bool in_turn) {
        const IndexPair& scans = attempt.trial.scans;
        const Alignment& alignment = attempt.alignment;
        if (alignment.verdict != Verdict::kAligned || !alignment.pose) return false;
        const Pose pose = local_pose(stations_, scans, *alignment.pose);
        const std::size_t partner = scans.first + scans.second - scan;
        Stop stop = stop_of(partner);
        stop.pose = stop.pose * (scan == scans.first ? pose : pose.inverse());
        // A twin passes for a neighbour too, but not by so much, unless it is laid on the scan that it is like.
        const bool returns = !recent_.empty() && partner != recent_.back() && shares_spot(scan, stop, partner);
        const bool ample = in_turn && alignment.margin >= kAmpleProof && !returns;
        if (!ample && (!in_sight(stations_[scans.first], stations_[scans.second], pose) || is_taken(scan, stop))) {
            return false;
        }
        stops_.insert_or_assign(scan, stop);
        return true;
    }

    /// Whether the scan found no partner, though it had the chance. One that hangs on it may stand on another's spot
    /// unnoticed.
    bool is_adrift(std::size_t scan) const {
        return !recent_.empty() && scan != recent_.front() && stops_.count(scan) == 0;
    }

    void pass(std::size_t scan) { recent_.push_back(scan); }

    /// How many scans it has placed.
    std::size_t steps() const { return stops_.size(); }

private:
    struct Stop {
        std::size_t origin;  ///< the scan that gives the frame
        Pose pose;
    };

    Stop stop_of(std::size_t scan) const {
        const auto found = stops_.find(scan);
        return found != stops_.end() ? found->second : Stop{scan, Pose::Identity()};
    }

    bool shares_spot(std::size_t scan, const Stop& stop, std::size_t other) const {
        const Stop there = stop_of(other);
        return there.origin == stop.origin &&
               same_spot(stations_[scan], stations_[other], there.pose.inverse() * stop.pose) >= kStacked;
    }

    bool is_taken(std::size_t scan, const Stop& stop) const {
        const auto count = static_cast<std::ptrdiff_t>(std::min(recent_.size(), kRemembered));
        return std::any_of(recent_.end() - count, recent_.end(),
                           [&](std::size_t other) { return shares_spot(scan, stop, other); });
    }

    const std::vector<Station>& stations_;
    std::map<std::size_t, Stop> stops_;
    std::vector<std::size_t> recent_;
};

/// Goes through an order with the pairs that have been searched.
class Tour {
public:
    Tour(const Workbench& bench, const std::vector<std::size_t>& order)
        : bench_(bench), order_(order), walk_(bench.stations()) {}

    /// For each place in turn: the pair that its scan has to try next, unless its search `is_over`; none once one is
    /// convincing, or all are tried.
    std::optional<IndexPair> visit(std::size_t place, bool is_over) {
        std::optional<IndexPair> next = look_back(place, is_over);
        walk_.pass(order_[place]);
        return next;
    }

    std::size_t steps() const { return walk_.steps(); }

private:
    std::optional<IndexPair> look_back(std::size_t place, bool is_over) {
        const Habit::Backs backs = habit_.likeliest();
        for (std::size_t turn = 0; turn < backs.size(); ++turn) {
            const std::size_t back = backs[turn];
            if (back > place) continue;
            const IndexPair scans = ordered(order_[place], order_[place - back]);
            if (bench_.options().steering.forbids(scans.first, scans.second)) continue;
            const Attempt* attempt = bench_.first_search(scans);
            if (attempt == nullptr && !is_over) {
                habit_.assume();
                return scans;
            }
            if (attempt == nullptr || !walk_.step(order_[place], *attempt, back <= turn + 1)) continue;
            if (walk_.is_adrift(order_[place - back]) && attempt->alignment.margin < kAmpleProof) continue;
            habit_.note(back);
            return std::nullopt;
        }
        habit_.miss();
        return std::nullopt;
    }

    const Workbench& bench_;
    const std::vector<std::size_t>& order_;
    Walk walk_;
    Habit habit_;
};

/// For the scans from the place `first` up to `end`.
std::set<IndexPair> next_pairs(const Workbench& bench, const std::vector<std::size_t>& order, std::size_t first,
                               std::size_t end) {
    std::set<IndexPair> pairs;
    Tour tour(bench, order);
    for (std::size_t place = first - std::min(first, kRecalled); place < end; ++place) {
        if (const std::optional<IndexPair> scans = tour.visit(place, place < first)) pairs.insert(*scans);
    }
    return pairs;
}

/// How many scans after the first have no convincing pair with one just before them.
std::size_t misses_of(const Workbench& bench, const std::vector<std::size_t>& order) {
    Tour tour(bench, order);
    for (std::size_t place = 0; place < order.size(); ++place) tour.visit(place, true);
    return order.size() - 1 - tour.steps();
}

/// It searches only until that is ruled out.
bool misses_fewer_backwards(Workbench& bench, const std::vector<std::size_t>& order) {
    const std::size_t misses = misses_of(bench, order);
    std::vector<std::size_t> reversed;
    for (auto scan = order.rbegin(); scan != order.rend(); ++scan) {
        reversed.push_back(*scan);
        search_neighbours(bench, reversed, reversed.size() - 1);
        if (misses_of(bench, reversed) >= misses) return false;
    }
    return true;
}

}  // namespace

void search_neighbours(Workbench& bench, const std::vector<std::size_t>& order, std::size_t first) {
    for (; first < order.size(); first += kOpenedTogether) {
        const std::size_t end = std::min(first + kOpenedTogether, order.size());
        while (!bench.search("searching neighbours", next_pairs(bench, order, first, end)).empty()) {
        }
    }
}

bool runs_backwards(Workbench& bench, const std::vector<std::size_t>& order) {
    // Backwards, at least one station of each round has its partner after it, and a round is at most the window.
    if (order.size() < kFewestForOrder || 2 * kOrderWindow * misses_of(bench, order) < order.size()) return false;
    // Of a large site, the last scans are still at hand, and mostly rule it out.
    if (order.size() > kScansAtHand && !misses_fewer_backwards(bench, {order.end() - kScansAtHand, order.end()})) {
        return false;
    }
    return misses_fewer_backwards(bench, order);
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
