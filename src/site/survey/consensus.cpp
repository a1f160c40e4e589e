#include "site/survey/consensus.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>

namespace gravreg::site {
namespace {

constexpr std::size_t kNone = std::numeric_limits<std::size_t>::max();
constexpr int kFoundVotes = 2;
constexpr double kTurnSlack = 1.0 / 3;  // a link's turn may move the rim of its overlap by this share of its tolerance
constexpr double kMostRefutingDrift = 10;  // tolerances; a pose with more drift may be refuted for that alone

int votes_of(const Link& link) {
    return (link.kind == Link::kFound ? kFoundVotes : 1) - (link.strained ? 1 : 0);
}

/// A spanning forest, with each scan's pose along it.
struct Forest {
    std::vector<std::size_t> root, parent, edge, depth;
    std::vector<Pose> poses;

    Forest(std::size_t scans, const std::vector<Link>& links, const std::vector<std::size_t>& edges)
        : root(scans, kNone), parent(scans, kNone), edge(scans, kNone), depth(scans), poses(scans, Pose::Identity()) {
        std::vector<std::vector<std::size_t>> touching(scans);
        for (const std::size_t index : edges) {
            touching[links[index].source].push_back(index);
            touching[links[index].target].push_back(index);
        }
        for (std::size_t first = 0; first < scans; ++first) {
            if (root[first] != kNone) continue;
            root[first] = first;
            std::vector<std::size_t> stack = {first};
            while (!stack.empty()) {
                const std::size_t scan = stack.back();
                stack.pop_back();
                for (const std::size_t index : touching[scan]) {
                    const Link& link = links[index];
                    const std::size_t child = link.source == scan ? link.target : link.source;
                    if (root[child] != kNone) continue;
                    root[child] = first;
                    parent[child] = scan;
                    edge[child] = index;
                    depth[child] = depth[scan] + 1;
                    poses[child] = poses[scan] * (child == link.source ? link.pose : link.pose.inverse());
                    stack.push_back(child);
                }
            }
        }
    }
};

/// A link across the cut above a scan of the forest.
struct Crossing {
    std::size_t link;
    bool source_below;
};

/// One way for the two sides of a cut to fit.
struct Party {
    Pose move = Pose::Identity();   ///< of the lower side, from where the forest has it
    double slack = 0;               ///< how well that is known
    std::vector<Crossing> members;  ///< verified links
    std::vector<Crossing> refuters;
    int votes = 0;
    int found = 0;    ///< pairs in which a search found it
    int against = 0;  ///< votes from the pairs that refute it
};

struct Cut {
    std::size_t edge = kNone;
    Party held;
    std::vector<Party> rivals;

    const Party* best_rival() const {
        const auto fewer = [](const Party& a, const Party& b) { return a.votes < b.votes; };
        return rivals.empty() ? nullptr : &*std::max_element(rivals.begin(), rivals.end(), fewer);
    }
    int rival_votes() const { return rivals.empty() ? 0 : best_rival()->votes; }
    bool contradicted() const { return held.against > 0 && held.against >= held.votes; }
    /// Negative if the cut holds.
    int deficit() const {
        const int lacking = std::max({rival_votes(), held.against, kFoundVotes - 1}) - held.votes;
        // No search chose among these poses, so a rival is out only if some pair contradicts it.
        const auto open = [](const Party& rival) { return rival.against == 0; };
        return held.found == 0 && std::any_of(rivals.begin(), rivals.end(), open) ? std::max(lacking, 0) : lacking;
    }
};

/// Counts the votes at every cut of one forest.
class Ballot {
public:
    Ballot(const std::vector<Link>& links, const std::vector<bool>& withdrawn, Forest forest)
        : links_(links), forest_(std::move(forest)), drift_(links.size()), agrees_(links.size()) {
        std::vector<std::vector<Crossing>> crossings(forest_.root.size());
        for (std::size_t index = 0; index < links.size(); ++index) {
            const Link& link = links[index];
            if (withdrawn[index] || forest_.root[link.source] != forest_.root[link.target]) continue;
            double variance = std::pow(link.tolerance, 2);
            for (std::size_t a = link.source, b = link.target; a != b;) {
                const bool from_source = forest_.depth[a] >= forest_.depth[b];
                std::size_t& below = from_source ? a : b;
                crossings[below].push_back({index, from_source});
                const Link& step = links[forest_.edge[below]];
                const double lever = (centre_of(step) - centre_of(link)).norm() + link.radius;
                variance += std::pow(step.tolerance, 2) * (1 + std::pow(kTurnSlack * lever / step.radius, 2));
                below = forest_.parent[below];
            }
            drift_[index] = std::sqrt(variance);
            agrees_[index] = misfit(link, pose_under(Pose::Identity(), {index, true})).total <= drift_[index];
        }
        for (std::size_t scan = 0; scan < crossings.size(); ++scan) {
            if (forest_.edge[scan] != kNone) cuts_.push_back(count(forest_.edge[scan], crossings[scan]));
        }
    }

    const Forest& forest() const { return forest_; }
    const std::vector<Cut>& cuts() const { return cuts_; }

    /// Asks each side's pairs about the other side's pose, so that both are judged on the same pairs.
    void add_challenges(std::vector<Challenge>& challenges) const {
        for (const Cut& cut : cuts_) {
            if (cut.contradicted()) add_narrowing_challenges(cut, challenges);
            for (const Party& rival : cut.rivals) {
                if (cut.held.found > 0 && (rival.found == 0 || cut.held.found > rival.found + 1)) continue;
                for (const auto& [asked, about] : {std::pair(&cut.held, &rival), std::pair(&rival, &cut.held)}) {
                    for (const Crossing& member : asked->members) {
                        challenges.push_back({links_[member.link].scans(), pose_under(about->move, member)});
                    }
                }
            }
        }
    }

private:
    /// A refuted pair blames every edge on the path between its scans. Shorter paths tell which of them is wrong.
    void add_narrowing_challenges(const Cut& cut, std::vector<Challenge>& challenges) const {
        const auto ask = [&](std::size_t a, std::size_t b) {
            const auto [target, source] = std::minmax(a, b);
            challenges.push_back({{source, target}, forest_.poses[target].inverse() * forest_.poses[source]});
        };
        auto [lower, upper] = links_[cut.edge].scans();
        if (forest_.depth[lower] < forest_.depth[upper]) std::swap(lower, upper);
        for (const Crossing& refuter : cut.held.refuters) {
            const Link& link = links_[refuter.link];
            ask(refuter.source_below ? link.source : link.target, upper);
            ask(refuter.source_below ? link.target : link.source, lower);
        }
    }

    Eigen::Vector3d centre_of(const Link& link) const { return forest_.poses[link.target] * link.centre; }

    /// The pose between a link's scans once the lower side has moved.
    Pose pose_under(const Pose& move, const Crossing& crossing) const {
        const Link& link = links_[crossing.link];
        return forest_.poses[link.target].inverse() * (crossing.source_below ? move : move.inverse()) *
               forest_.poses[link.source];
    }

    bool fits(const Party& party, const Crossing& crossing) const {
        return misfit(links_[crossing.link], pose_under(party.move, crossing)).total <=
               std::hypot(party.slack, drift_[crossing.link]);
    }

    Cut count(std::size_t edge, const std::vector<Crossing>& crossings) const {
        Cut cut;
        cut.edge = edge;
        for (const Crossing& crossing : crossings) {
            const Link& link = links_[crossing.link];
            if (link.kind == Link::kRefuted) continue;
            if (agrees_[crossing.link]) {
                cut.held.members.push_back(crossing);
                continue;
            }
            auto party = std::find_if(cut.rivals.begin(), cut.rivals.end(),
                                      [&](const Party& rival) { return fits(rival, crossing); });
            if (party == cut.rivals.end()) {
                party = cut.rivals.emplace(party);
                party->move = forest_.poses[link.target] * link.pose * forest_.poses[link.source].inverse();
                if (!crossing.source_below) party->move = party->move.inverse();
                party->slack = link.tolerance;
            }
            party->members.push_back(crossing);
        }
        tally(cut.held, crossings);
        for (Party& rival : cut.rivals) tally(rival, crossings);
        return cut;
    }

    void tally(Party& party, const std::vector<Crossing>& crossings) const {
        std::map<IndexPair, int> votes;
        for (const Crossing& member : party.members) {
            const Link& link = links_[member.link];
            votes[link.scans()] = std::max(votes[link.scans()], votes_of(link));
        }
        for (const auto& entry : votes) {
            party.votes += entry.second;
            party.found += entry.second == kFoundVotes;
        }
        for (const Crossing& crossing : crossings) {
            const Link& link = links_[crossing.link];
            if (link.kind != Link::kRefuted || drift_[crossing.link] > kMostRefutingDrift * link.tolerance) continue;
            if (!fits(party, crossing) || !votes.emplace(link.scans(), 0).second) continue;
            party.against += kFoundVotes;
            party.refuters.push_back(crossing);
        }
    }

    const std::vector<Link>& links_;
    Forest forest_;
    std::vector<double> drift_;  ///< how far the forest's path between a link's scans may be off at that link
    std::vector<bool> agrees_;
    std::vector<Cut> cuts_;
};

/// Kruskal's algorithm, taking links with more votes, and then those with larger overlaps, first.
std::vector<std::size_t> spanning_edges(std::size_t scans, const std::vector<Link>& links,
                                        const std::vector<bool>& withdrawn) {
    std::vector<std::size_t> order(links.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return std::pair(votes_of(links[a]), links[a].overlap) > std::pair(votes_of(links[b]), links[b].overlap);
    });
    boost::disjoint_sets_with_storage<> sets(scans);
    std::vector<std::size_t> edges;
    for (const std::size_t index : order) {
        const Link& link = links[index];
        if (withdrawn[index] || link.kind == Link::kRefuted) continue;
        if (sets.find_set(link.source) == sets.find_set(link.target)) continue;
        sets.union_set(link.source, link.target);
        edges.push_back(index);
    }
    return edges;
}

/// Swaps edges of the forest for links of a party that outvotes them, for as long as there is one.
Ballot best_ballot(std::size_t scans, const std::vector<Link>& links, const std::vector<bool>& withdrawn) {
    std::vector<std::size_t> edges = spanning_edges(scans, links, withdrawn);
    // Each swap gains votes; but tolerances depend on the forest, so only the count rules out going round in circles.
    for (std::size_t swaps = 0;; ++swaps) {
        Ballot ballot(links, withdrawn, Forest(scans, links, edges));
        const Cut* lost = nullptr;
        int largest = 0;
        for (const Cut& cut : ballot.cuts()) {
            if (cut.rival_votes() - cut.held.votes <= largest) continue;
            largest = cut.rival_votes() - cut.held.votes;
            lost = &cut;
        }
        if (lost == nullptr || swaps == links.size()) return ballot;
        std::replace(edges.begin(), edges.end(), lost->edge, lost->best_rival()->members.front().link);
    }
}

/// Withdraws the links of the cuts that fail worst, all of them, since choosing one would be a guess.
bool withdraw_worst(const Ballot& ballot, std::vector<bool>& withdrawn, std::vector<Standing>& standings) {
    int worst = -1;
    for (const Cut& cut : ballot.cuts()) worst = std::max(worst, cut.deficit());
    if (worst < 0) return false;
    const auto withdraw = [&](const Party& party, Standing standing) {
        for (const Crossing& member : party.members) {
            withdrawn[member.link] = true;
            standings[member.link] = standing;
        }
    };
    for (const Cut& cut : ballot.cuts()) {
        if (cut.deficit() != worst) continue;
        if (cut.contradicted()) {
            withdraw(cut.held, Standing::kContradicted);
        } else {
            withdraw(cut.held, cut.rivals.empty() ? Standing::kUnfounded : Standing::kDisputed);
            for (const Party& rival : cut.rivals) withdraw(rival, Standing::kDisputed);
        }
    }
    return true;
}

}  // namespace

Network find_consensus(std::size_t scans, const std::vector<Link>& links) {
    Network network;
    for (const Link& link : links) {
        network.standings.push_back(link.kind == Link::kRefuted ? Standing::kNoLink : Standing::kOutvoted);
    }
    std::vector<bool> withdrawn(links.size());
    for (;;) {
        const Ballot ballot = best_ballot(scans, links, withdrawn);
        ballot.add_challenges(network.challenges);
        if (withdraw_worst(ballot, withdrawn, network.standings)) continue;
        for (const Cut& cut : ballot.cuts()) {
            const IndexPair edge = links[cut.edge].scans();
            const auto other_pair = [&](const Crossing& member) { return links[member.link].scans() != edge; };
            const bool loop = std::any_of(cut.held.members.begin(), cut.held.members.end(), other_pair);
            for (const Crossing& member : cut.held.members) {
                network.standings[member.link] = loop ? Standing::kInLoop : Standing::kAlone;
            }
        }
        network.groups = ballot.forest().root;
        network.poses = ballot.forest().poses;
        return network;
    }
}

}  // namespace gravreg::site
