// How poses, vectors and missing values look in every result.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

namespace gravreg::json {

using Json = nlohmann::ordered_json;

template <class Vector>
Json vector_json(const Vector& vector) {
    return {vector[0], vector[1], vector[2]};
}

/// Four rows, of anything that gives an element as pose(row, column).
template <class Matrix>
Json pose_json(const Matrix& pose) {
    Json rows = Json::array();
    for (int row = 0; row < 4; ++row) rows.push_back({pose(row, 0), pose(row, 1), pose(row, 2), pose(row, 3)});
    return rows;
}

template <class Value>
Json or_null(const std::optional<Value>& value) {
    return value ? Json(*value) : Json();
}

/// On one line. Bytes of names that are not UTF-8 are replaced.
inline std::string text_of(const Json& object) {
    return object.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace gravreg::json
