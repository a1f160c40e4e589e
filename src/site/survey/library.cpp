#include "site/survey/library.hpp"

#include "base/parallel.hpp"
#include "pipeline/scan/stored_scan.hpp"
#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

/// On the shelf, where a view takes one. A scan is larger than that, but the heap keeps much of what views have had.
constexpr std::size_t kScanPlaces = 3;

}  // namespace

ScanLibrary::ScanLibrary(const std::vector<ScanFile>& files, const SurveyStore& store, Settings settings,
                         std::size_t most_bytes)
    : files_(files),
      store_(store),
      settings_(std::move(settings)),
      slots_(files.size()),
      shelf_({kScansAtHand * kScanPlaces, most_bytes}) {}

std::shared_ptr<const Scan> ScanLibrary::read(std::size_t scan) {
    ++reads_;
    const std::unique_ptr<io::ScanReader> reader = open_scan(files_[scan], settings_.read);
    Timings unused;
    auto loaded = std::make_shared<const Scan>(*reader, settings_, unused);
    Sketch sketch = sketch_of(*loaded);
    sketch.capture_time = reader->header().capture_time;
    store_.keep_sketch(scan, sketch);
    store_.keep_part(scan, ScanPart::kCells, [&](std::ostream& out) { pack_scan(*loaded, store_.stamp(scan), out); });
    store_.keep_part(scan, ScanPart::kView,
                     [&](std::ostream& out) { pack_view(loaded->model().view(), store_.stamp(scan), out); });
    slots_[scan].view = loaded->model().shared_view();
    slots_[scan].scan = loaded;
    shelf_.touch(loaded, {kScanPlaces, loaded->memory_bytes()});
    return loaded;
}

std::shared_ptr<const View> ScanLibrary::stored_view(std::size_t scan) {
    std::shared_ptr<const View> view = slots_[scan].view.lock();
    if (!view) {
        std::ifstream part = store_.part(scan, ScanPart::kView);
        view = unpack_view(part, store_.stamp(scan), settings_.portable);
    }
    slots_[scan].view = view;
    return view;
}

ScanLibrary::Opened ScanLibrary::open(std::size_t scan) {
    const std::lock_guard lock(slots_[scan].mutex);
    Opened opened;
    std::shared_ptr<const View> view = stored_view(scan);
    std::optional<Sketch> sketch = view ? store_.sketch(scan) : std::nullopt;
    if (!sketch) {
        opened.was_read = true;
        try {
            view = read(scan)->model().shared_view();
        } catch (const StoreError&) {
            throw;
        } catch (const io::FileError& error) {
            opened.station.error = error.what();
            return opened;
        }
        sketch = store_.sketch(scan).value_or(Sketch());
    }
    opened.station = station_from(*sketch, *view);
    opened.warnings = std::move(sketch->warnings);
    return opened;
}

std::shared_ptr<const Scan> ScanLibrary::scan(std::size_t scan) {
    const std::lock_guard lock(slots_[scan].mutex);
    std::shared_ptr<const Scan> held = slots_[scan].scan.lock();
    if (!held) {
        std::ifstream part = store_.part(scan, ScanPart::kCells);
        held = unpack_scan(part, store_.stamp(scan), stored_view(scan), settings_);
    }
    if (!held) return read(scan);
    slots_[scan].scan = held;
    shelf_.touch(held, {kScanPlaces, held->memory_bytes()});
    return held;
}

std::vector<std::shared_ptr<const Scan>> ScanLibrary::scans(const std::vector<std::size_t>& numbers) {
    std::vector<std::shared_ptr<const Scan>> held(numbers.size());
    parallel_for(numbers.size(), settings_.threads, 1, [&](std::size_t i) { held[i] = scan(numbers[i]); });
    return held;
}

std::shared_ptr<const View> ScanLibrary::view(std::size_t scan) {
    const std::lock_guard lock(slots_[scan].mutex);
    if (const std::shared_ptr<const Scan> whole = slots_[scan].scan.lock()) {
        shelf_.touch(whole, {kScanPlaces, whole->memory_bytes()});
        return whole->model().shared_view();
    }
    std::shared_ptr<const View> held = stored_view(scan);
    if (!held) return read(scan)->model().shared_view();
    shelf_.touch(held, {1, held->memory_bytes()});
    return held;
}

}  // namespace gravreg::site
