// scripts/batch.sbatch, with the variables that Slurm would set and `echo` for the program.
#include "support/program.hpp"

namespace gravreg::test {
namespace {

ProgramResult run_task(int task, int first, int last, int step, int count) {
    const auto variable = [](const std::string& name, int value) {
        return "SLURM_ARRAY_TASK_" + name + "=" + std::to_string(value);
    };
    return run_command({"env", "GRAVREG=echo", variable("ID", task), variable("MIN", first), variable("MAX", last),
                        variable("STEP", step), variable("COUNT", count), source_path("scripts/batch.sbatch"), "DIR"});
}

TEST(Sbatch, EachTaskOfARangeOrOfAListOfTwoGetsItsShard) {
    EXPECT_TRUE(contains(run_task(0, 0, 15, 1, 16).out, "--shard 1/16\n"));
    EXPECT_TRUE(contains(run_task(9, 3, 9, 2, 4).out, "--shard 4/4\n"));
    EXPECT_TRUE(contains(run_task(5, 5, 5, 1, 1).out, "--shard 1/1\n"));
    EXPECT_TRUE(contains(run_task(3, 3, 7, 1, 2).out, "--shard 1/2\n"));
    EXPECT_TRUE(contains(run_task(7, 3, 7, 1, 2).out, "--shard 2/2\n"));
}

TEST(Sbatch, EveryTaskOfALongerListSaysWhatIsWrong) {
    for (const int task : {1, 2, 5}) {
        const ProgramResult result = run_task(task, 1, 5, 1, 3);
        EXPECT_EQ(result.status, 2);
        EXPECT_TRUE(contains(result.err, "--array=1-3"));
        EXPECT_EQ(result.out, "");
    }
}

}  // namespace
}  // namespace gravreg::test
