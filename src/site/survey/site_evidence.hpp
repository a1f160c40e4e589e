// What two groups of scans say of a way to join them: each scan against all that the other group has near it.
#pragma once

#include "site/survey/sightings.hpp"

namespace gravreg::site {

/// In the units of Evidence. What a scan's own group saw through has moved or is a reflection, and is left out.
struct GroupEvidence {
    double hits = 0;
    double conflicts = 0;
    /// Of the conflicts, those on things that two scans of one group agree on, which therefore stand still.
    double fixed_conflicts = 0;
    /// And those on small things that one scan alone saw, as it would see a passer-by.
    double loose_conflicts = 0;
    double further_hits = 0;  ///< of the hits, those beyond the two scans that have most
    double hits_apart = 0;    ///< of the hits, those that remain without the scans that would share a spot
};

/// Remembers its answers between runs. Any number of threads may use it at once.
class SiteEvidence {
public:
    explicit SiteEvidence(Workbench& bench);

    /// The join's scans are in different groups, here and below.
    GroupEvidence weigh(const Forest& forest, const Join& join, std::size_t most_sightings = SIZE_MAX);
    /// The pairs that would have a say on it.
    std::vector<Sighting> witnesses(const Forest& forest, const Join& join) { return sightings_.across(forest, join); }
    /// The log odds that dense points add for one join against another of the same two groups.
    double contest(const Forest& forest, const Join& first, const Join& second);
    void save();

private:
    using Answer = std::array<double, 5>;

    /// Those that have a say on one scan. As a site grows, most scans near a joint keep theirs, and so their answers.
    struct Hearing {
        std::size_t scan;
        std::vector<Sighting> across;  ///< with the other group
        std::vector<Sighting> own;     ///< its joins in its own
    };

    std::optional<Answer> known(const std::string& key);
    /// `find` gives it if it is not known.
    template <class Find>
    Answer answer(const std::string& key, const Find& find);

    std::vector<Hearing> hearings_of(const Forest& forest, std::vector<Sighting> across) const;
    std::string key_of(const Hearing& hearing) const;
    GroupEvidence hear(const Hearing& hearing);
    /// Where two joins put one scan by different partners: its things that land on the one, and that the other sees
    /// through.
    double resolved_across(const Join& landing, const Join& refuted);

    Workbench& bench_;
    Sightings sightings_;
    std::mutex mutex_;  ///< for the answers
    std::map<std::string, Answer> answers_;
    std::size_t saved_ = 0;  ///< how many of them the store has
};

}  // namespace gravreg::site
