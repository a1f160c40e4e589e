#include "pipeline/refine/faces.hpp"

#include <algorithm>

namespace gravreg {

double closing_step(std::vector<Face> faces, double tolerance, double voxel) {
    std::stable_sort(faces.begin(), faces.end(), [](const Face& a, const Face& b) { return a.along < b.along; });
    double all_pull = 0, all_hold = 0;
    for (auto face = faces.begin(); face != faces.end();) {
        double pull_before = 0, pull = 0, hold = 0, firmness = 0;
        do {
            const double grip = face->weight * face->facing;
            pull_before += grip * face->gap_before;
            pull += grip * face->gap;
            hold += grip * face->facing;
            firmness += grip * face->facing * face->weight;
            ++face;
        } while (face != faces.end() && face->along - face[-1].along < 2 * voxel);
        const double miss = pull_before / hold / tolerance;
        const double usual_weight = firmness / hold;
        const double share = 1 / ((1 + hold / usual_weight) * (1 + miss * miss));
        all_pull += share * pull;
        all_hold += share * hold;
    }
    return -all_pull / all_hold;
}

}  // namespace gravreg
