#include "site/survey/shelf.hpp"

#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace gravreg::site {
namespace {

class ShelfOfTen : public testing::Test {
protected:
    void add(const Shelf::Room& room) {
        const auto item = std::make_shared<int>();
        items_.emplace_back(item);
        shelf_.touch(item, room);
    }

    /// A character for each item, in the order in which they were added.
    std::string alive() const {
        std::string marks;
        for (const std::weak_ptr<int>& item : items_) marks += item.expired() ? '.' : 'x';
        return marks;
    }

    Shelf shelf_{{10, 1000}};
    std::vector<std::weak_ptr<int>> items_;
};

TEST_F(ShelfOfTen, SmallItemsTakeTheRoomOfALargeOneThatWasNotUsed) {
    add({5, 1});
    add({5, 1});
    shelf_.touch(items_[0].lock(), {5, 1});
    for (int i = 0; i < 5; ++i) add({1, 1});
    EXPECT_EQ(alive(), "x.xxxxx");
}

TEST_F(ShelfOfTen, BytesBoundItTooButAPairAlwaysStays) {
    for (int i = 0; i < 4; ++i) add({1, 300});
    EXPECT_EQ(alive(), ".xxx");
    for (int i = 0; i < 2; ++i) add({1, 5000});
    EXPECT_EQ(alive(), "....xx");
}

}  // namespace
}  // namespace gravreg::site
