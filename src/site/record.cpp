#include "site/record.hpp"

#include <nlohmann/json.hpp>

#include "io/file/output_file.hpp"
#include "site/state.hpp"

namespace gravreg::site {
namespace {

using Json = nlohmann::json;

// Each stored field is named once, in `fields`, for a Writer and a Reader alike. A field added later is
// `since_release`.
template <typename Archive, typename Record>
void fields(Archive& archive, Record& record) {
    archive("source", record.source_stamp);
    archive("target", record.target_stamp);
    archive("settings", record.settings_stamp);
    archive("initial", record.initial);
    archive("seconds", record.seconds);
    archive("warnings", record.warnings);
    archive("cloud", record.cloud_stamp);
    auto& alignment = record.alignment;
    archive("verdict", alignment.verdict);
    archive.since_release("judge", record.judge);
    archive.since_release("margin", alignment.margin);
    archive.since_release("cause", alignment.cause);
    archive("reason", alignment.reason);
    archive("advice", alignment.advice);
    archive("transform", alignment.pose);
    archive("candidates", alignment.candidates);
    archive("voxel", alignment.voxel);
    archive("feature_voxel", alignment.feature_voxel);
    archive("matches", alignment.matches);
    archive("inliers", alignment.inliers);
    archive("upper_bound", alignment.upper_bound);
    archive("overlap", alignment.overlap);
    archive("tilt_deg", alignment.tilt_deg);
    archive("rms", alignment.fit.rms);
    archive("residuals", alignment.fit.residuals);
    archive("information", alignment.fit.information);
    archive("centre", alignment.fit.centre);
    archive("weight", alignment.fit.weight);
    archive("weakest_axis", alignment.fit.weakest_axis);
    archive("weakest_is_turn", alignment.fit.weakest_is_turn);
    archive("weakest_strength", alignment.fit.weakest_strength);
}

template <typename Archive, typename Rival>
void candidate_fields(Archive& archive, Rival& candidate) {
    archive("transform", candidate.pose);
    archive("score", candidate.score);
    archive("support", candidate.support);
    archive("conflict", candidate.conflict);
    archive("plausible", candidate.plausible);
    archive.since_release("found_by", candidate.found_by);
}

struct Writer {
    Json object;

    template <typename Value>
    void operator()(const char* key, const Value& value) {
        object[key] = encode(value);
    }
    template <typename Value>
    void since_release(const char* key, const Value& value) {
        (*this)(key, value);
    }

    template <typename Value>
    static Json encode(const Value& value) {
        return value;
    }
    template <typename Value>
    static Json encode(const std::optional<Value>& value) {
        return value ? encode(*value) : Json();
    }
    template <int kRows, int kColumns>
    static Json encode(const Eigen::Matrix<double, kRows, kColumns>& matrix) {
        return std::vector<double>(matrix.data(), matrix.data() + matrix.size());
    }
    static Json encode(const Pose& pose) { return pose_rows(pose); }
    static Json encode(Verdict verdict) { return verdict_name(verdict); }
    static Json encode(const std::vector<Candidate>& candidates) {
        Json list = Json::array();
        for (const Candidate& candidate : candidates) {
            Writer writer;
            candidate_fields(writer, candidate);
            list.push_back(writer.object);
        }
        return list;
    }
};

struct Reader {
    const Json& object;

    /// Null leaves the default: it is an empty optional, or a number that was not finite.
    template <typename Value>
    void operator()(const char* key, Value& value) const {
        if (!object.at(key).is_null()) decode(object.at(key), value);
    }
    /// A field that the first release did not store.
    template <typename Value>
    void since_release(const char* key, Value& value) const {
        if (object.contains(key)) (*this)(key, value);
    }

    template <typename Value>
    static void decode(const Json& json, Value& value) {
        json.get_to(value);
    }
    template <typename Value>
    static void decode(const Json& json, std::optional<Value>& value) {
        decode(json, value.emplace());
    }
    template <int kRows, int kColumns>
    static void decode(const Json& json, Eigen::Matrix<double, kRows, kColumns>& matrix) {
        for (int i = 0; i < matrix.size(); ++i) json.at(i).get_to(matrix(i));
    }
    static void decode(const Json& json, Pose& pose) { pose = pose_from_rows(json.get<std::array<double, 16>>()); }
    static void decode(const Json& json, Verdict& verdict) {
        for (const Verdict known : {Verdict::kAligned, Verdict::kAmbiguous, Verdict::kFailed}) {
            if (json == verdict_name(known)) verdict = known;
        }
    }
    static void decode(const Json& json, std::vector<Candidate>& candidates) {
        for (const Json& entry : json) {
            const Reader reader{entry};
            candidate_fields(reader, candidates.emplace_back());
        }
    }
};

}  // namespace

void write_record(const fs::path& path, const PairRecord& record, io::Outlasts outlasts) {
    Writer writer;
    fields(writer, record);
    io::write_file(path, writer.object.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n', outlasts);
}

std::optional<PairRecord> read_record(const fs::path& path) {
    const std::optional<std::string> text = read_bytes(path);
    if (!text) return std::nullopt;
    try {
        const Json object = Json::parse(*text);
        const Reader reader{object};
        PairRecord record;
        record.judge = 1;
        fields(reader, record);
        if (record.alignment.verdict == Verdict::kAligned && !record.alignment.pose) return std::nullopt;
        return record;
    } catch (const Json::exception&) {
        return std::nullopt;
    }
}

}  // namespace gravreg::site
