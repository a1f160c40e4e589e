#include "io/reader.hpp"

#include <algorithm>

#include "io/formats/readers.hpp"
#include "io/text/cells.hpp"

namespace gravreg::io {
namespace {

namespace fs = std::filesystem;

bool is_one_of(const std::string& word, std::initializer_list<std::string_view> words) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

std::string extension_of(const fs::path& path) {
    return lower_case(path.extension().string());
}

bool is_table_extension(const std::string& extension) {
    return is_one_of(extension, {".xyz", ".txt", ".csv", ".asc", ".pts", ".xyzi", ".xyzn", ".xyzrgb"});
}

/// As one word of a shell command.
std::string shell_word(const fs::path& path) {
    std::string name = (starts_with(path.string(), "-") ? "./" : "") + path.string();
    const auto is_plain = [](char c) {
        return is_digit(c) || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '.' || c == '/' || c == '_' || c == '-';
    };
    if (std::all_of(name.begin(), name.end(), is_plain)) return name;
    std::string word = "'";
    for (const char c : name) word += c == '\'' ? "'\\''" : std::string(1, c);
    return word + "'";
}

/// The file's name with another extension, or with one more if it has that already.
std::string converted_name(const fs::path& path, const std::string& extension) {
    return shell_word(extension_of(path) == extension ? fs::path(path.string() + extension)
                                                      : fs::path(path).replace_extension(extension));
}

void refuse_other_formats(const InputFile& file, std::string_view head) {
    static constexpr std::pair<std::string_view, std::string_view> kSignatures[] = {
        {"\x1F\x8B\x08", "is compressed with gzip; unpack it first, with gunzip"},
        {"PK\x03\x04", "is a ZIP archive or a spreadsheet; unpack it, or save it as CSV"},
        {"7z\xBC\xAF", "is a 7-Zip archive; unpack it first"},
        {"Rar!\x1A", "is a RAR archive; unpack it first"},
        {"CCB2", "is in CloudCompare's own BIN format; save it from there as PLY or LAS"},
        {"version https://git-lfs", "is a Git LFS pointer, not the scan itself; fetch that with: git lfs pull"},
    };
    for (const auto& [signature, cause] : kSignatures) {
        if (starts_with(head, signature)) file.fail(std::string(cause));
    }
}

enum class Signature { kNone, kPly, kPcd, kPtx, kEsriGrid };

Signature text_signature(const TextFile& text) {
    std::string head(std::min<std::uint64_t>(text.end() - text.begin(), 4096), '\0');
    text.read(text.begin(), head.data(), head.size());
    std::vector<std::string> first_words;
    std::vector<std::size_t> widths;
    for (std::size_t start = 0, stop = 0; start < head.size() && widths.size() < 10; start = stop + 1) {
        stop = std::min(head.find_first_of("\r\n", start), head.size());
        const std::string_view line = trim(std::string_view(head).substr(start, stop - start));
        const std::vector<std::string_view> words = split_words(line);
        if (words.empty() || is_comment(line)) continue;
        first_words.push_back(lower_case(words[0]));
        widths.push_back(words.size());
    }
    if (widths.empty()) return Signature::kNone;
    if (first_words[0] == "ply" && widths[0] == 1) return Signature::kPly;
    if (first_words[0] == "ncols") return Signature::kEsriGrid;
    const auto is_pcd_key = [](const std::string& word) {
        return is_one_of(word, {"version", "fields", "columns", "size", "type", "count", "width", "points", "data"});
    };
    if (is_pcd_key(first_words[0]) && std::count_if(first_words.begin(), first_words.end(), is_pcd_key) >= 4) {
        return Signature::kPcd;
    }
    return widths == std::vector<std::size_t>{1, 1, 3, 3, 3, 3, 4, 4, 4, 4} ? Signature::kPtx : Signature::kNone;
}

/// The one place that tells the formats of several scans from the others.
std::shared_ptr<const ScanList> list_of(const InputFile& file, const ReadOptions& options) {
    if (file.size() == 0) file.fail("the file is empty");
    const std::string head = file.read_up_to(0, 32);
    if (starts_with(head, "LASF")) return nullptr;
    if (starts_with(head, "ASTM-E57")) return list_e57(file);
    refuse_other_formats(file, head);
    const TextFile text(file, options);
    const Signature signature = text_signature(text);
    const bool by_name = signature == Signature::kNone && extension_of(file.path()) == ".ptx";
    return signature == Signature::kPtx || by_name ? list_ptx(text) : nullptr;
}

}  // namespace

std::unique_ptr<BlockReader> open_blocks(const fs::path& path, const ReadOptions& options, const ScanChoice& choice) {
    const InputFile file(path);
    if (choice.list) return choice.list->open(file, options, choice.index);
    if (const auto list = list_of(file, options)) {
        if (!list->registered()) throw UnregisteredScans(path, *list);
        return list->open(file, options, std::nullopt);
    }
    if (file.read_up_to(0, 4) == "LASF") return open_las(file);

    const TextFile text(file, options);
    const Signature signature = text_signature(text);
    if (signature == Signature::kPly) return open_ply(text, options);
    if (signature == Signature::kPcd) return open_pcd(text, options);
    if (signature == Signature::kEsriGrid) {
        file.fail("is an ESRI height grid, not a list of points; convert it with: gdal_translate -of XYZ " +
                  shell_word(path) + " " + converted_name(path, ".xyz"));
    }

    const std::string extension = extension_of(path);
    if (extension == ".pcd") return open_pcd(text, options);
    if (extension == ".bin") return open_kitti(file, options);
    if (extension == ".ply") file.fail("is not a PLY file: it does not start with 'ply'");
    if (extension == ".las") file.fail("is not a LAS file: it does not start with 'LASF'");
    if (extension == ".laz") file.fail("is not a LAZ file: it does not start with 'LASF'");
    if (extension == ".e57") file.fail("is not an E57 file: it does not start with 'ASTM-E57'");
    if (is_table_extension(extension) || extension == ".tsv" || extension == ".dat" || !options.columns.empty()) {
        return open_xyz(text, options, extension == ".pts" ? "PTS" : "text");
    }
    file.fail(
        "unknown format; scans can be E57, LAS, LAZ, PLY, PCD, PTS, PTX, KITTI .bin, or text named .xyz, .txt, .csv or "
        ".asc "
        "(" +
        options.wording(Option::kColumns, "x,y,z") + " reads text of any name)");
}

std::unique_ptr<ScanReader> open_scan(const fs::path& path, const ReadOptions& options, const ScanChoice& choice) {
    std::unique_ptr<BlockReader> reader = open_blocks(path, options, choice);
    reader->adopt(options);
    return reader;
}

std::shared_ptr<const ScanList> list_scans(const fs::path& path, const ReadOptions& options) {
    return list_of(InputFile(path), options);
}

ScanChoice choose_scan(const fs::path& path, const std::optional<std::string>& wanted, const ReadOptions& options) {
    ScanChoice choice{list_scans(path, options), std::nullopt};
    if (!wanted) {
        if (choice.list && !choice.list->registered()) throw UnregisteredScans(path, *choice.list);
    } else if (*wanted != "all" && choice.list) {
        choice.index = find_scan(path, choice.list->scans(), *wanted);
    } else if (*wanted != "all") {
        find_scan(path, {StoredScan()}, *wanted);
    }
    return choice;
}

bool has_scan_name(const fs::path& path) {
    const std::string extension = extension_of(path);
    if (starts_with(path.filename().string(), ".")) return false;
    return is_table_extension(extension) ||
           is_one_of(extension, {".ply", ".pcd", ".las", ".laz", ".e57", ".ptx", ".bin"});
}

bool has_generic_name(const fs::path& path) {
    return is_one_of(extension_of(path), {".txt", ".csv", ".asc", ".bin"});
}

}  // namespace gravreg::io
