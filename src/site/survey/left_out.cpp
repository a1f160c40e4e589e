#include "site/survey/left_out.hpp"

#include <algorithm>
#include <map>

#include "io/file/output_file.hpp"
#include "pipeline/diagnose/diagnose.hpp"
#include "site/state.hpp"

namespace gravreg::site {
namespace {

std::size_t steps_apart(std::size_t a, std::size_t b) {
    return std::max(a, b) - std::min(a, b);
}

/// Stations are mostly set up in sight of the one before, so the neighbours in the order are the likeliest to overlap.
std::vector<std::size_t> partners_of(std::size_t scan, const SiteResult& site) {
    constexpr std::size_t kMostPartners = 3;
    std::vector<std::size_t> placed;
    for (std::size_t i = 0; i < site.stations.size(); ++i) {
        if (site.stations[i].pose) placed.push_back(i);
    }
    std::stable_sort(placed.begin(), placed.end(),
                     [&](std::size_t a, std::size_t b) { return steps_apart(scan, a) < steps_apart(scan, b); });
    placed.resize(std::min(placed.size(), kMostPartners));
    return placed;
}

/// One that fits in several places, or slides, or fits another scan against the site's word, does fit as it is.
bool may_be_set_up_wrongly(std::size_t scan, const SiteResult& site) {
    const auto fits_placed_scan = [&](const LinkRow& link) {
        return (link.source == scan || link.target == scan) &&
               site.stations[link.source == scan ? link.target : link.source].pose &&
               (link.status == LinkStatus::kRejected || link.status == LinkStatus::kAmbiguous);
    };
    const auto cause = site.stations[scan].left_out;
    return cause != LeftOut::kUnreadable && cause != LeftOut::kNoPoints && cause != LeftOut::kTwins &&
           cause != LeftOut::kFreeToSlide && cause != LeftOut::kContradicted &&
           std::none_of(site.links.begin(), site.links.end(), fits_placed_scan);
}

/// Scans that join each other are set up alike, so the one that is nearest to a placed scan stands for them all.
std::size_t representative_of(const std::vector<std::size_t>& group, const SiteResult& site) {
    std::pair<std::size_t, std::size_t> nearest{site.stations.size(), group.front()};
    for (const std::size_t scan : group) {
        for (const std::size_t partner : partners_of(scan, site)) {
            nearest = std::min(nearest, {steps_apart(scan, partner), scan});
        }
    }
    return nearest.second;
}

class Examiner {
public:
    Examiner(const std::vector<ScanFile>& scans, const Settings& settings, const Adviser& advise)
        : scans_(scans), settings_(settings), advise_(advise) {}

    /// Empty if nothing shows. A fault that no partner confirms is named only if all of them suggest it.
    std::string examine(std::size_t scan, const std::vector<std::size_t>& partners) {
        // Holds no more than this scan and its partners.
        for (auto at = held_.begin(); at != held_.end();) {
            at = std::count(partners.begin(), partners.end(), at->first) == 0 ? held_.erase(at) : std::next(at);
        }
        std::string suggested;
        bool by_all = true;
        for (const std::size_t partner : partners) {
            const std::optional<SetupFault> fault =
                diagnose(get(scan), get(partner), settings_, Alignment(), unused_, true);
            by_all = by_all && fault;
            if (!fault) continue;
            std::string text =
                describe(*fault, scans_[scan].name, scans_[partner].name) + (advise_ ? ' ' + advise_(*fault) : "");
            if (fault->confirmed) return text;
            if (suggested.empty()) suggested = text;
        }
        return by_all ? suggested : "";
    }

    std::size_t reads() const { return reads_; }

private:
    const Scan& get(std::size_t scan) {
        std::unique_ptr<Scan>& held = held_[scan];
        if (held) return *held;
        ++reads_;
        held = std::make_unique<Scan>(*open_scan(scans_[scan], settings_.read), settings_, unused_);
        return *held;
    }

    const std::vector<ScanFile>& scans_;
    const Settings& settings_;
    const Adviser& advise_;
    std::map<std::size_t, std::unique_ptr<Scan>> held_;
    Timings unused_;
    std::size_t reads_ = 0;
};

}  // namespace

std::size_t diagnose_left_out(const std::vector<ScanFile>& scans, const Settings& settings, const fs::path& output,
                              const Adviser& advise, SiteResult& site) {
    Examiner examiner(scans, settings, advise);
    std::map<std::size_t, std::vector<std::size_t>> groups;
    for (std::size_t scan = 0; scan < site.stations.size(); ++scan) {
        if (!site.stations[scan].pose) groups[site.stations[scan].group].push_back(scan);
    }
    for (const auto& [number, group] : groups) {
        const auto is_suspect = [&](std::size_t scan) { return may_be_set_up_wrongly(scan, site); };
        if (!std::all_of(group.begin(), group.end(), is_suspect)) continue;
        const std::size_t scan = representative_of(group, site);
        const std::vector<std::size_t> partners = partners_of(scan, site);
        std::string stamps = settings_stamp(settings) + (settings.read.units ? settings.read.units->words() : "") +
                             scan_stamp(scans[scan]);
        for (const std::size_t partner : partners) stamps += scans[partner].name + scan_stamp(scans[partner]);
        const std::string stamp = digest(stamps + std::to_string(kJudgeVersion));
        const fs::path kept = output / kStateFolderName / "causes" / digest(site.stations[scan].name);
        std::string text = read_bytes(kept).value_or("");
        if (text.compare(0, stamp.size(), stamp) != 0) {
            text = stamp + examiner.examine(scan, partners);
            make_folder(kept.parent_path());
            io::write_file(kept, text);
        }
        if (text.size() == stamp.size()) continue;
        for (const std::size_t member : group) {
            std::string& note = site.stations[member].note;
            note = text.substr(stamp.size()).append(" (").append(note).append(")");
        }
    }
    return examiner.reads();
}

}  // namespace gravreg::site
