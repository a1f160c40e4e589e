// Searches among points and among descriptors, against brute force.
#include <algorithm>

#include "kernels/clouds.hpp"

namespace gravreg::test {
namespace {

Numbers brute_within(const Cloud& cloud, const Point& query, float radius) {
    Numbers found;
    for (std::uint32_t i = 0; i < cloud.size(); ++i) {
        if (distance2(cloud[i], query) < radius * radius) found.push_back(i);
    }
    return found;
}

Numbers within(Form form, const Index& index, const Point& query, float radius) {
    Numbers found(index->count + 1);
    found.resize(form->within(index.get(), query.data(), radius, found.data(), found.size()));
    for (std::uint32_t& place : found) place = index->id[place];
    std::sort(found.begin(), found.end());
    return found;
}

void expect_brute_force(const Cloud& cloud, const Cloud& queries, float bucket, float radius) {
    const Index index(cloud, bucket);
    for (const Form form : kForms) {
        std::vector<gk_query> all;
        for (const Point& query : queries) all.push_back({index.get(), {query[0], query[1], query[2]}, radius, 0});
        form->nearest_each(all.data(), all.size());
        for (const gk_query& query : all) ASSERT_EQ(query.found, form->nearest(index.get(), query.place, radius));
    }
    for (const Point& query : queries) {
        const Numbers expected = brute_within(cloud, query, radius);
        ASSERT_EQ(within(kForms[0], index, query, radius), expected);
        ASSERT_EQ(within(kForms[1], index, query, radius), expected);

        const std::int32_t place = kForms[0]->nearest(index.get(), query.data(), radius);
        ASSERT_EQ(kForms[1]->nearest(index.get(), query.data(), radius), place);
        ASSERT_EQ(place < 0, expected.empty());
        for (const std::uint32_t i : expected) {
            ASSERT_LE(distance2(cloud[index->id[place]], query), distance2(cloud[i], query));
        }
    }
}

void expect_each_point_once_in_its_bucket(const Cloud& cloud, const Index& index) {
    Numbers seen(cloud.size());
    for (std::uint32_t place = 0; place < cloud.size(); ++place) {
        const Point point{index->x[place], index->y[place], index->z[place]};
        ASSERT_EQ(point, cloud.at(index->id[place]));
        ASSERT_EQ(++seen[index->id[place]], 1U);
        const auto number = [&](int axis) { return gk_bucket_number(index.get(), axis, point[axis]); };
        const gk_bucket* bucket = gk_find_bucket(index.get(), gk_bucket_key(number(0), number(1), number(2)));
        ASSERT_TRUE(place >= bucket->first && place < bucket->first + bucket->count);
        ASSERT_TRUE(place == bucket->first || index->id[place - 1] < index->id[place]);
    }
}

TEST(PointIndex, HoldsEachPointOnceInItsBucket) {
    Cloud cloud = filled_cube(5000, 10, 1);  // enough buckets to grow the table
    expect_each_point_once_in_its_bucket(cloud, Index(cloud, 0.7F));
    // Now in runs, which come back to their buckets.
    std::sort(cloud.begin(), cloud.end());
    expect_each_point_once_in_its_bucket(cloud, Index(cloud, 15));
}

TEST(PointIndex, KeepsTheOrderOfPointsThatComeBucketByBucket) {
    Cloud cloud = filled_cube(2000, 3, 1);
    const Point corner{0.3F, 0.5F, -0.25F};
    const auto cell = [&](const Point& point) {
        return Point{std::floor(point[0] - corner[0]), std::floor(point[1] - corner[1]),
                     std::floor(point[2] - corner[2])};
    };
    std::sort(cloud.begin(), cloud.end(), [&](const Point& a, const Point& b) { return cell(a) < cell(b); });
    const Index index(cloud, 1, corner);
    expect_each_point_once_in_its_bucket(cloud, index);
    for (std::uint32_t place = 0; place < cloud.size(); ++place) ASSERT_EQ(index->id[place], place);
}

TEST(Neighbours, MatchBruteForceInBucketsOfThousands) {
    expect_brute_force(filled_cube(20000, 1, 2), filled_cube(70, 1.4, 3), 1.5F, 0.05F);
}

TEST(Neighbours, MatchBruteForceAtAnyRatioOfRadiusToBucket) {
    for (const float radius : {0.02F, 0.15F, 0.3F, 1.0F}) {
        SCOPED_TRACE(radius);
        expect_brute_force(filled_cube(3000, 1, 2), filled_cube(200, 1.4, 3), 0.3F, radius);
    }
}

TEST(Neighbours, NeverIncludeThePaddingOfASmallCloud) {
    for (std::size_t count = 0; count <= 2 * GRB_LANES + 1; ++count) {
        SCOPED_TRACE(count);
        expect_brute_force(filled_cube(count, 1, count), {{0, 0, 0}, {0.1F, 0, -0.1F}}, 2, 1);
    }
}

TEST(Neighbours, LeaveOutAPointAtExactlyTheRadius) {
    const Index index({{1, 1, 1}, {1.5F, 1, 1}, {1, 0.5F, 1}, {1, 1, std::nextafter(1.5F, 0.0F)}}, 0.5F);
    for (const Form form : kForms) EXPECT_EQ(within(form, index, {1, 1, 1}, 0.5F), (Numbers{0, 3}));
}

TEST(Neighbours, MatchBruteForceOnALatticeOfTiesAndRepeats) {
    Cloud cloud = filled_cube(1500, 5, 4);
    for (Point& point : cloud) {
        for (float& value : point) value = std::round(value) * 0.1F;
    }
    for (const float radius : {0.1F, 0.2F, 0.3F}) {
        expect_brute_force(cloud, {cloud.begin(), cloud.begin() + 200}, 0.1F, radius);
    }
}

TEST(Neighbours, AreFoundBeyondTheNumberedBuckets) {
    Cloud cloud;
    for (const float far : {-3e4F, -10485.7F, 10485.7F, 3e4F, 1e30F}) {
        for (const Point& point : filled_cube(60, 0.1, 5)) cloud.push_back({far + point[0], point[1] - far, point[2]});
    }
    expect_brute_force(cloud, cloud, 0.01F, 0.05F);
}

TEST(Neighbours, StopAtTheRoomGiven) {
    const Index index(filled_cube(100, 1, 6), 1);
    for (const Form form : kForms) {
        Numbers places(6, UINT32_MAX);
        EXPECT_EQ(form->within(index.get(), Point{}.data(), 2, places.data(), 5), 5U);
        EXPECT_EQ(places[5], UINT32_MAX);
    }
}

std::vector<double> figures(Form form, const Index& index, const Point& query, float radius) {
    gk_spread spread;
    form->spread(index.get(), query.data(), radius, &spread);
    std::vector<double> all{static_cast<double>(spread.count), spread.mean[0], spread.mean[1], spread.mean[2]};
    all.insert(all.end(), spread.covariance, spread.covariance + 6);
    return all;
}

TEST(Spread, IsTheMeanAndCovarianceOfTheNeighboursFarFromTheOrigin) {
    Cloud cloud = yard(7);
    for (Point& point : cloud) point[0] += 1000;
    const Index index(cloud, 0.4F);
    for (std::size_t q = 0; q < 100; ++q) {
        const Numbers near = brute_within(cloud, cloud[q], 0.4F);
        const auto count = static_cast<double>(near.size());
        const std::vector<double> found = figures(kForms[0], index, cloud[q], 0.4F);
        ASSERT_TRUE(same_bits(figures(kForms[1], index, cloud[q], 0.4F), found));
        ASSERT_EQ(found[0], count);
        std::array<double, 3> mean{};
        for (int axis = 0; axis < 3; ++axis) {
            for (const std::uint32_t i : near) mean[axis] += cloud[i][axis] / count;
            ASSERT_NEAR(found[1 + axis], mean[axis], 1e-4);
        }
        for (int row = 0, k = 4; row < 3; ++row) {
            for (int column = row; column < 3; ++column, ++k) {
                double sum = 0;
                for (const std::uint32_t i : near)
                    sum += (cloud[i][row] - mean[row]) * (cloud[i][column] - mean[column]);
                ASSERT_NEAR(found[k], sum / count, 1e-7);
            }
        }
    }
    EXPECT_EQ(figures({}, index, {0, 0, 0}, 0.4F)[0], 0);
}

std::vector<std::int32_t> brute_nearest(const Descriptors& queries, const Descriptors& among, int k) {
    std::vector<std::int32_t> lists;
    for (const Descriptor& query : queries) {
        std::vector<std::pair<float, std::int32_t>> ranked;
        for (const Descriptor& other : among) {
            float sum = 0;
            for (int bin = 0; bin < GK_FPFH_BINS; ++bin) sum += (other[bin] - query[bin]) * (other[bin] - query[bin]);
            ranked.emplace_back(sum, ranked.size());
        }
        std::sort(ranked.begin(), ranked.end());
        ranked.resize(k, {0, -1});
        for (const auto& entry : ranked) lists.push_back(entry.second);
    }
    return lists;
}

TEST(DescriptorSearch, MatchesBruteForceAtEverySize) {
    for (const std::size_t count : {0, 1, 9, 15, 16, 17, 32, 300}) {
        const Descriptors among = random_descriptors(count, 8);
        for (const std::size_t asked : {0, 1, 4, 5, 131}) {
            const Descriptors queries = random_descriptors(asked, 9);
            for (const int k : {1, 10, int{GK_MOST_NEAREST}}) {
                const std::vector<std::int32_t> expected = brute_nearest(queries, among, k);
                for (const Form form : kForms) ASSERT_EQ(form.nearest(queries, among, k), expected);
            }
        }
    }
}

TEST(DescriptorSearch, PutsTheLowerNumberFirstAmongEquals) {
    Descriptors among = random_descriptors(50, 10);
    among[3] = among[17] = among[18] = among[49] = among[40];
    for (const Form form : kForms) {
        EXPECT_EQ(form.nearest({among[40]}, among, 4), (std::vector<std::int32_t>{3, 17, 18, 40}));
    }
}

}  // namespace
}  // namespace gravreg::test
