"""Other local minima: how close they come in Stress-1, and which objects lie elsewhere in them."""

import numpy as np
from matplotlib.collections import LineCollection

from pfds.notices.text import counted
from pfds.plots import labels, maps, marks
from pfds.plots.canvas import BLUE, GREY, INK, MUTED, ORANGE
from pfds.plots.parameters import Parameters
from pfds.plots.plate import Plate
from pfds.plots.scene import Scene, rival_map
from pfds.reporting.outcome import Outcome
from pfds.schema.result import ResultDocument

CLOSE = 0.1
"""A rival whose Stress-1 is higher by more than this share casts no doubt on the map."""
MOST_MOVES = 150


def plot(outcome: Outcome, asked: Parameters) -> Plate:
    result = outcome.result
    plain = asked.of_the_frame()
    scene = Scene.of(outcome, plain)
    title = "NMDS rivals" if outcome.options.level == "ordinal" else "Rivals"
    plate = Plate(asked, title, maps.subtitle(outcome, plain, scene))
    close = [
        k for k, r in enumerate(result.rivals, 1) if r.stress_1 <= (1 + CLOSE) * result.stress_1
    ]
    drawn = [asked.rival] if asked.rival else close
    places = {k: rival_map(outcome, k) @ scene.projection for k in drawn}
    if not result.rivals:
        plate.write(_why_none(result), plate.size, INK)
        maps.Map(plate, outcome, plain, scene).complete()
        return plate
    _ranking(plate, result, drawn)
    if not drawn:
        plate.notes.append(_verdict(result, close))
        maps.Map(plate, outcome, plain, scene).complete()
        return plate
    index = {label: k for k, label in enumerate(result.labels)}
    moves = [(k, index[label]) for k in drawn for label in result.rivals[k - 1].moved]
    moved = np.isin(np.arange(len(index)), [i for _, i in moves])
    if len(moves) > MOST_MOVES:
        plate.notes.append(f"The longest {MOST_MOVES} of {len(moves):,} moves are drawn.")
        moves.sort(key=lambda m: -np.abs(places[m[0]][m[1]] - scene.points[m[1]]).max())
        del moves[MOST_MOVES:]
    ends = np.array([places[k][i] for k, i in moves]).reshape(-1, scene.points.shape[1])
    panel = maps.Map(plate, outcome, plain, scene, ends)
    axes, starts = panel.axes, panel.xy[[i for _, i in moves]]
    ends = panel.on_paper(ends, starts[:, 0])
    lines = LineCollection(list(np.stack([starts, ends], 1)), colors=ORANGE, lw=0.7, alpha=0.7)
    axes.add_collection(lines, autolim=False)
    few = min(panel.seen, 3 * int(moved.sum()))
    marks.dots(plate, axes, ends, few, "x", color=ORANGE)
    marks.dots(plate, axes, panel.xy[~moved], panel.seen, color=BLUE)
    marks.dots(plate, axes, panel.xy[moved], few, "^", color=ORANGE, zorder=3.5)
    panel.placer.avoid(ends, 2)
    crowded = panel.seen > labels.ALL_UP_TO
    panel.complete(objects=False, named=np.flatnonzero(moved).tolist() if crowded else None)
    which = f"rival{'s' * (len(drawn) > 1)} {', '.join(map(str, drawn))}"
    looks = (BLUE, "o"), (ORANGE, "^"), (ORANGE, "x")
    names = f"Stays ({(~moved).sum():,})", f"Moves ({moved.sum():,})", f"Its place in {which}"
    plate.legend([marks.handle(plate, *look) for look in looks], names)
    if len(scene.projection) > 2:
        plate.notes.append("A move may be partly in dimensions that are not shown.")
    plate.notes.insert(0, _verdict(result, close))
    return plate


def _ranking(plate: Plate, result: ResultDocument, drawn: list[int]) -> None:
    best, rivals = result.stress_1, result.rivals
    values, rows = [best, *(rival.stress_1 for rival in rivals)], range(len(rivals) + 1)
    texts = [f"{best:.4g}"]
    for rival in rivals:
        excess = rival.stress_1 / best - 1 if best else np.inf
        more = f" ({excess:+.{int(excess < 1)}%})" if excess < 10 else ""
        texts.append(f"{rival.stress_1:.4g}{more}, {len(rival.moved):,} moved")
    size = max(6, plate.size - 1)
    column = max(labels.width_of(text, size) for text in texts)
    axes = plate.panel(max(40, plate.room - column), 1.5 * plate.size * len(values))
    axes.barh(rows, values, 0.62, color=[BLUE, *(ORANGE if k in drawn else GREY for k in rows[1:])])
    axes.axvline(best, color=INK, lw=0.6, ls=":")
    axes.set_yticks(rows, ["Map", *(f"Rival {k}" for k in rows[1:])])
    axes.set(xlabel="Stress-1", ylim=(len(values) - 0.4, -0.6), xlim=(0, 1.03 * max(values) or 1))
    beside = axes.get_yaxis_transform()
    for row, text in enumerate(texts):
        axes.text(1.01, row, text, size=size, color=MUTED, va="center", transform=beside)


def _verdict(result: ResultDocument, close: list[int]) -> str:
    if not close:
        alone = result.search.times_best_found == 1 < (result.search.starts or 0)
        return f"No rival that the search met comes within {CLOSE:.0%} of the map's Stress-1" + (
            ". But only one start reached this map, so a better one may exist."
            if alone
            else ", so they cast no doubt on any object's place."
        )
    doubtful = {label for k in close for label in result.rivals[k - 1].moved}
    n, verb = len(result.labels), "comes" if len(close) == 1 else "come"
    return (
        f"{counted(len(close), 'rival')} {verb} within {CLOSE:.0%} of the map's Stress-1. "
        f"Settled, with the same place in each: {n - len(doubtful):,} of {n:,} objects."
    )


def _why_none(result: ResultDocument) -> str:
    if result.interpretation is None:
        return "No rivals: the release that solved this job kept none. Solve it again."
    if result.stop_reason in ("time_limit", "finished_early"):
        return "No rivals: the job was stopped before the search had kept any."
    if result.stress_standard_error is not None:
        return "No rivals: none are kept for a map that was made through a sample."
    if result.search.rounds:
        rounds = counted(result.search.rounds, "round")
        return f"No rivals: in {rounds}, the search met no other local minimum that came close."
    if result.optimality.proven:
        return "No rivals: this map is proven best, so there was no search for others."
    return "No rivals: only a search meets them, and none ran. Solve again with search rounds."
