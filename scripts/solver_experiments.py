"""The paper's four experiments, each as a table and a plot."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchlib import markdown_table, progress
from solver_trials import METHODS, Runner, Setting

# Median seconds at 95 % outliers, from Li et al., arXiv 2311.01432, on an AMD 5600X. Their own method is in MATLAB.
PUBLISHED = {
    "its method": {10000: 0.009, 20000: 0.019, 50000: 0.039, 100000: 0.097, 200000: 0.241, 500000: 1.064,
                   1000000: 1.905},
    "GROR": {10000: 0.217, 20000: 0.835, 50000: 4.866, 100000: 19.28, 200000: 77.04, 500000: 494.3},
    "FMP+BnB": {10000: 7.375, 20000: 26.73, 50000: 165.9, 100000: 647.7},
    "RANSAC": {10000: 1474.0},
}
MOST_RANSAC_MATCHES = 100000


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    axis: str
    values: Sequence[float]
    methods: Sequence[str]
    setting: Callable[[str, float], Setting]
    published: dict[str, dict[int, float]] = field(default_factory=dict)

    def settings(self, method: str) -> dict[float, Setting]:
        every = {value: self.setting(method, value) for value in self.values}
        return {value: s for value, s in every.items() if method != "ransac" or s.size <= MOST_RANSAC_MATCHES}


OURS = ["full", "single"]
OUTLIERS = Experiment("outliers", "2,000 matches", "Outliers (%)", [40, 60, 80, 90, 95, 98, 99, 99.5], list(METHODS),
                      lambda method, percent: Setting(method, 2000, percent / 100))
MATCHES = Experiment("matches", "95 % outliers", "Matches", [1000, 2000, 5000, *PUBLISHED["its method"]], list(METHODS),
                     lambda method, count: Setting(method, int(count), 0.95), PUBLISHED)
OVERLAP = Experiment("overlap", "234 bunny points, no matches", "Overlap (%)", range(90, 10, -10), OURS,
                     lambda method, percent: Setting(method, 234, overlap=percent / 100))
GRAVITY = Experiment("gravity", "2,000 matches, 95 % outliers", "Gravity error (°)", [0, 0.25, 0.5, 1, 1.5, 2], OURS,
                     lambda method, degrees: Setting(method, 2000, 0.95, gravity_error_deg=degrees))


def table(experiment: Experiment, run: Runner) -> str:
    header = [experiment.axis, *(METHODS[method] for method in experiment.methods)]
    header += [f"paper, another machine: {name}" for name in experiment.published]
    columns = [{v: run(s).cell() for v, s in experiment.settings(method).items()} for method in experiment.methods]
    columns += [{v: f"{1000 * s:,.0f} ms" for v, s in seconds.items()} for seconds in experiment.published.values()]
    rows = [[f"{value:,}", *(column.get(value, "") for column in columns)] for value in experiment.values]
    return f"{experiment.title}: trials right, and median time\n\n{markdown_table(header, rows)}"


def draw(experiment: Experiment, run: Runner, path: Path) -> None:
    try:
        import matplotlib  # type: ignore[import]
        from matplotlib.figure import Figure  # type: ignore[import]
    except ImportError:
        progress(f"leaving out {path.name}: it needs python3-matplotlib")
        return
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    right, time, rotation, translation = panels = figure.subplots(1, 4)
    for method, marker in zip(experiment.methods, "ox^"):
        settings = experiment.settings(method)
        places, trials = [experiment.values.index(value) for value in settings], list(map(run, settings.values()))
        right.plot(places, [100 * each.right() / len(each.rows) for each in trials], marker=marker)
        time.plot(places, [1000 * each.median("seconds") for each in trials], marker=marker, label=METHODS[method])
        rotation.plot(places, [each.median("rotation_error_deg") for each in trials], marker=marker)
        translation.plot(places, [each.median("translation_error") for each in trials], marker=marker)
    for name, seconds in experiment.published.items():
        places = [experiment.values.index(value) for value in seconds]
        time.plot(places, [1000 * s for s in seconds.values()], ".:", label=f"paper, another machine: {name}")
    titles = ["right (%)", "median time (ms)", "median rotation error (°)", "median translation error"]
    for panel, title in zip(panels, titles):
        panel.set_title(title, fontsize="medium")
        panel.set_xlabel(experiment.axis)
        panel.set_xticks(range(len(experiment.values)), [f"{value:,}" for value in experiment.values], rotation=60)
        panel.set_yscale("linear" if panel is right else "log")
        panel.grid(alpha=0.3)
    right.set_ylim(-4, 104)
    figure.suptitle(experiment.title)
    figure.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncol=4, frameon=False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gravreg"}):
        figure.savefig(path, metadata={"Date": None}, bbox_inches="tight")
