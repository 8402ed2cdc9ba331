"""Write the example requests that can be computed. `chi_square.json` holds draws made by R."""

import json
import re
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist, pdist, squareform

HERE = Path(__file__).parent
PAGE = HERE.parent / "service/pfds_service/page/examples"
PAPER_SCHEDULE = {"start": 0, "stop": 1, "count": 101}

# De Gruijter (1967), to the three decimals that de Leeuw's paper prints.
PARTIES = ["KVP", "PvdA", "VVD", "ARP", "CHU", "CPN", "PSP", "BP", "D66"]
PARTY_PAIRS = """
    209 196 171 179 281 250 267 230   250 210 231 190 171 269 204   203 185 302 281 257 174
    119 292 250 271 228   290 263 259 225   152 236 276   256 237   274
"""
CITIES = {
    "Amsterdam": (52.4, 4.9), "Athens": (38.0, 23.7), "Berlin": (52.5, 13.4),
    "Bucharest": (44.4, 26.1), "Dublin": (53.3, -6.3), "Helsinki": (60.2, 24.9),
    "Istanbul": (41.0, 29.0), "Kyiv": (50.5, 30.5), "Lisbon": (38.7, -9.1),
    "London": (51.5, -0.1), "Madrid": (40.4, -3.7), "Oslo": (59.9, 10.8), "Paris": (48.9, 2.4),
    "Reykjavík": (64.1, -21.9), "Rome": (41.9, 12.5), "Vienna": (48.2, 16.4),
    "Warsaw": (52.2, 21.0), "Zürich": (47.4, 8.5),
}  # fmt: skip


def parties() -> dict[str, object]:
    matrix = squareform(np.array(PARTY_PAIRS.split(), float) / 1000)
    return {"labels": PARTIES, "dissimilarities": matrix.tolist()}


def great_circles() -> np.ndarray:
    north, east = np.radians(list(CITIES.values())).T
    points = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return (6371 * np.arccos(np.clip(points.T @ points, -1, 1))).round().astype(int)


def tree() -> dict[str, object]:
    edges = np.zeros((31, 31))
    edges[np.arange(1, 31), np.arange(30) // 2] = 1
    steps = shortest_path(edges, directed=False).astype(int)
    return {"weight_power": -2, "dissimilarities": steps.tolist()}


def write(name: str, request: dict[str, object], on_page: bool = True) -> None:
    text = json.dumps(request, indent=2, ensure_ascii=False)
    text = re.sub(r"\[\s+([^][]+?)\s+\]", lambda row: f"[{' '.join(row[1].split())}]", text)
    for folder in (HERE, PAGE)[: 1 + on_page]:
        (folder / f"{name}.json").write_text(text + "\n", encoding="utf-8")


def meadows() -> None:
    """Simulated counts of plants, each with its optimum along moisture and nitrogen."""
    random = np.random.default_rng(4)
    plants = [
        *("Achillea", "Agrostis", "Bellis", "Briza", "Caltha", "Carex", "Cynosurus", "Festuca"),
        *("Juncus", "Lolium", "Lotus", "Plantago", "Poa", "Rumex", "Trifolium", "Urtica"),
    ]
    management = np.repeat(["hay", "pasture", "fertilized"], 10)
    moisture = random.uniform(15, 65, 30).round()
    nitrogen = (np.repeat([2.0, 3.6, 5.5], 10) + random.normal(0, 0.6, 30)).round(1)
    ph = random.normal(6.2, 0.4, 30).round(1)
    gradients = np.column_stack([(moisture - 40) / 14, (nitrogen - 3.7) / 1.5])
    optima = random.uniform(-2, 2, (len(plants), 2))
    counts = random.poisson(0.05 + 30 * np.exp(-((gradients[:, None] - optima) ** 2).sum(2) / 1.6))
    sites = [f"M{k:02}" for k in range(1, 31)]
    for name, header, rows in (
        ("meadows", plants, counts),
        (
            "meadows_sites",
            ["management", "moisture", "nitrogen", "pH"],
            zip(management, moisture, nitrogen, ph, strict=True),
        ),
    ):
        lines = [["site", *header], *([site, *row] for site, row in zip(sites, rows, strict=True))]
        text = "".join(",".join(map(str, line)) + "\n" for line in lines)
        (HERE / f"{name}.csv").write_text(text, encoding="utf-8")


def write_table(name: str, header: list[str], labels: list[str], rows: np.ndarray) -> None:
    lines = [header, *([label, *row] for label, row in zip(labels, rows.tolist(), strict=True))]
    text = "".join(",".join(map(str, line)) + "\n" for line in lines)
    (HERE / f"{name}.csv").write_text(text, encoding="utf-8")


def grazing() -> None:
    """Simulated counts in twelve plots over three years. The grazed drift from the fenced."""
    random = np.random.default_rng(2)
    plants = [
        *("Agrostis", "Anthoxanthum", "Betula", "Calluna", "Deschampsia", "Erica", "Festuca"),
        *("Galium", "Molinia", "Nardus", "Potentilla", "Rumex", "Sorbus", "Vaccinium"),
    ]
    plot, year = np.divmod(np.arange(36), 3)
    grazed, (usual, response, trend) = plot % 2, random.normal(size=(3, len(plants)))
    logs = 2.3 + 0.5 * usual + random.normal(0, 0.3, (12, len(plants)))[plot]
    logs += 0.35 * np.outer(grazed * (year + 0.2), response) + 0.1 * np.outer(year, trend)
    labels = [f"P{p + 1:02}-{y + 1}" for p, y in zip(plot, year, strict=True)]
    write_table("grazing", ["visit", *plants], labels, random.poisson(np.exp(logs)))
    facts = [[f"P{p + 1:02}" for p in plot], np.array(["fenced", "grazed"])[grazed]]
    facts.append([f"year {y + 1}" for y in year])
    write_table("grazing_visits", ["visit", "plot", "grazing", "year"], labels, np.transpose(facts))


def tasting() -> None:
    """Simulated judgements of drinks that differ in sweetness and acidity."""
    random = np.random.default_rng(7)
    drinks = ["water", "tea", "tonic", "cola", "lemonade", "apple", "orange", "grapefruit"]
    tastes = np.array([[0, 0], [2, 1], [4, 3], [9, 3], [7, 8], [7, 5], [5, 7], [2, 9]])
    (HERE / "tasters").mkdir(exist_ok=True)
    for name, weights in {"sweet": (1.4, 0.5), "sour": (0.5, 1.4), "even": (1, 1)}.items():
        ratings = pdist(tastes * weights) * random.lognormal(0, 0.08, 28)
        write_table(f"tasters/{name}", ["", *drinks], drinks, squareform(ratings.round(1)))
    liking = cdist(random.uniform(0, 9, (24, 2)), tastes) + random.normal(0, 0.5, (24, 8))
    ranks = liking.argsort(axis=1).argsort(axis=1) + 1
    write_table("rankings", ["judge", *drinks], [f"J{k:02}" for k in range(1, 25)], ranks)


def sensors() -> None:
    """Simulated ranges, in metres, between sensors that hear each other. Four were surveyed."""
    random = np.random.default_rng(3)
    places = np.vstack([[[0, 0], [100, 0], [100, 60], [0, 60]], random.random((36, 2)) * [100, 60]])
    names = [f"S{k:02}" for k in range(1, 41)]
    ranges = cdist(places, places) * random.lognormal(0, 0.01, (40, 40))
    i, j = np.nonzero(np.triu(ranges < 38, 1))
    rows = np.array([[names[b], round(ranges[a, b], 1)] for a, b in zip(i, j, strict=True)])
    write_table("ranges", ["from", "to", "distance"], [names[a] for a in i], rows)
    write_table("surveyed", ["label", "east", "north"], names[:4], places[:4])


def assay() -> None:
    """Titres of 24 drifting strains against sera raised to eight of them."""
    random = np.random.default_rng(5)
    strains = np.column_stack([np.linspace(0, 10, 24), np.zeros(24)]) + random.normal(
        0, 1.2, (24, 2)
    )
    sera = strains[1::3] + random.normal(0, 0.7, (8, 2))
    steps = np.round(8 - cdist(strains, sera) + random.normal(0, 0.3, (24, 8))).astype(int)
    cells = np.where(steps < 0, "<10", (10 * 2 ** steps.clip(0)).astype(str))
    cells[random.random(cells.shape) < 0.05] = "*"
    names = [f"V{k:02}" for k in range(1, 25)]
    write_table("titres", ["strain", *(f"anti-{name}" for name in names[1::3])], names, cells)


if __name__ == "__main__":
    assay()
    meadows()
    grazing()
    tasting()
    sensors()
    write("parties", parties())
    write("parties_schedule", {"lambdas": PAPER_SCHEDULE, **parties()})
    write(
        "simplex",
        {"lambdas": PAPER_SCHEDULE, "dissimilarities": (1 - np.eye(10, dtype=int)).tolist()},
    )
    write("tree", tree())
    north_up = [[round(east * 0.65, 1), north] for north, east in CITIES.values()]
    kilometres = great_circles().tolist()
    write("cities", {"labels": list(CITIES), "dissimilarities": kilometres, "initial": north_up})
    write_table("cities", ["", *CITIES], list(CITIES), great_circles())
    (PAGE / "tasters").mkdir(exist_ok=True)
    for name in ("meadows*.csv", "rankings.csv", "titres.csv", "tasters/*.csv"):
        for file in HERE.glob(name):
            (PAGE / file.relative_to(HERE)).write_bytes(file.read_bytes())
