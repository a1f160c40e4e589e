// More pairs for the groups that stay apart. Each group has a few turns, so the pairs grow with the groups alone.
#pragma once

#include "site/survey/assembly.hpp"
#include "site/survey/likeness.hpp"

namespace gravreg::site {

class Widening {
public:
    /// `in_order` is whether the order of the scans says anything about which of them overlap.
    Widening(Workbench& bench, const Assembly& assembly, Likeness& likeness, bool in_order);

    /// Searches the pairs of the first turn that some group has not had. Returns whether there was one.
    bool search_more();

private:
    /// How a group's pairs with the scans outside it are chosen. Up to kWayBack, they look back from its first scan.
    enum class Choice : std::uint8_t {
        kSkipped,     ///< as kJustBefore, for twins too: a sure pair that led nowhere can have ended their search
        kPromising,   ///< as the next, if the scan is alone or the first search found something
        kJustBefore,  ///< its first scan, with those before it
        kLanding,  ///< after a dead end, a walk goes on from a station that it has passed: where it entered the storey
        kWayBack,  ///< or the most alike of those
        kNearInOrder,  ///< any of its scans, with any other
        kMostAlike,    ///< the same
    };

    struct Turn {
        Choice choice;
        std::size_t pairs;
        int efforts;
        std::map<std::size_t, std::size_t> sizes = {};  ///< of the groups when they had it, by their first scans
    };

    static bool goes_back(Choice choice) { return choice == Choice::kLanding || choice == Choice::kWayBack; }

    /// The lone scans that fit in several places. More pairs would only find more. But one that fits only by later
    /// scans has yet to look back.
    std::set<std::size_t> twins(bool looking_back) const;
    std::size_t size_of_groups(const std::vector<std::size_t>& scans) const;
    /// For each group that has not had this turn, or has doubled since. For the way back, the groups along it count.
    std::set<IndexPair> pairs_of(Turn& turn);
    /// For the group whose first scan has this place in the order.
    Ranking choose(const Turn& turn, std::size_t place);
    /// Whether the pair's first search found a pose that is likelier than chance.
    bool found_something(const IndexPair& scans) const;
    /// The scans that lead from the one before this place in the order, back towards the first.
    std::vector<std::size_t> way_back(std::size_t place) const;
    /// Where the walk entered the storey of a scan: the station nearest to where the way back first leaves that storey,
    /// or else the first of its group.
    std::size_t landing(std::size_t last) const;
    /// Whether the scan is joined to another, or stands on stairs that tie it to one.
    bool has_company(std::size_t scan) const;
    /// The scans that lead from this one to the first of its group in the order.
    std::vector<std::size_t> path_to_first(std::size_t scan) const;

    Workbench& bench_;
    const Assembly& assembly_;
    const Forest& forest_;
    const Priors& priors_;
    Likeness& likeness_;
    std::vector<Step> on_stairs_;
    std::vector<Turn> turns_;  ///< the likeliest for their cost first
};

}  // namespace gravreg::site
