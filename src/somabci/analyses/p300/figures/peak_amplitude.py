"""P300 amplitude by channel and arm, and each arm's signed r² over channels and time."""

import textwrap

from somabci.analyses.p300.figures.panels import channel_image, legend_above, mean_bars, verdicts
from somabci.common.wording import people
from somabci.report.figures.style import Drawing, by_panel, new_figure, title_panel
from somabci.study.results import Results


def draw(results: Results) -> Drawing:
    erp, peaks, arms = results.table("erp"), results.table("peaks"), results.plan.arms
    tested = verdicts(results)
    marks = {
        channel: tested.get((" - ".join(arms), f"amplitude at {channel}"), "")
        for channel in peaks["channel"].unique()
    }
    figure = new_figure(4.8)
    grid = figure.add_gridspec(2, len(arms), height_ratios=(1, 1.3))
    axes = figure.add_subplot(grid[0, :], ylabel="Amplitude (µV)")
    bars = mean_bars(
        axes, peaks[peaks["class"] == "target"], ("channel", "arm"), "amplitude", marks
    )
    title_panel(axes, "A", "P300 amplitude")
    legend_above(axes)
    limit = erp["signed_r2"].abs().max() or 1
    for index, (arm, rows) in enumerate(erp.groupby("arm", sort=False)):
        axes = figure.add_subplot(grid[1, index])
        image = channel_image(axes, rows, "signed_r2", "RdBu_r", (-limit, limit))
        title = textwrap.fill(f"{arm}, {people(rows['n_people'].max())}", 80 // len(arms))
        title_panel(axes, "" if index else "B", title)
    figure.colorbar(image, ax=axes, label="Signed r²")
    maps = erp[["arm", "channel", "time", "signed_r2"]]
    return Drawing(figure, by_panel({"A": bars, "B": maps}))
