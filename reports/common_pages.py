"""Parts that several kinds of report share."""

import shlex

from reports import figures
from reports.document import BAD, GOOD, UNSURE, Block, Cell, Command, Picture, Section, Table, alarm, gap, typed
from verification.results import Record, Run

GROUP_HEADINGS = (
    "Checks",
    "Failed",
    "Inconclusive",
    "Median",
    "99th percentile",
    "Minimum",
    "Maximum",
    "Worst instance",
)


def group_cells(group: Record) -> list[Cell | str]:
    counts: list[Cell | str] = [
        f"{group['checks']:,}",
        alarm(group["failed"], BAD),
        alarm(group["inconclusive"], UNSURE),
    ]
    return [*counts, *(gap(group[key]) for key in ("median", "p99", "min", "max")), typed(group["worst"]["id"])]


def case_picture(name: str, case: Record) -> Picture:
    drawn = {f"{name}-topology": figures.topology(case), f"{name}-cost": figures.cost_along(case)}
    return Picture(drawn, "The topology from above, and the least relay-path power at each position in both orders.")


def replay_command(run: Run, *options: str) -> Command:
    return Command(shlex.join(["wipass", "replay", str(run.folder), *options]))


def fault_sentence(faults: Record) -> str:
    planted = faults["planted"]
    seeds = "" if len(faults["seeds"]) == 1 else f" on each of {len(faults['seeds'])} seeds"
    return (
        f"The {faults['instances']:,} instances of wipass check catch {sum(all(f['caught']) for f in planted)} of "
        f"{len(planted)} planted faults{seeds}; {faults['paper_topologies']:,} of the paper's own topologies catch "
        f"{sum(bool(f['paper']) for f in planted)}."
    )


def fault_blocks(faults: Record, folded: bool) -> list[Block]:
    def after(hits: list[Record | None]) -> Cell:
        return Cell(f"{max(hit['after'] for hit in hits if hit):,}", GOOD) if all(hits) else Cell("missed", BAD)

    rows = [
        [
            f["area"],
            f["text"],
            ", ".join(sorted({hit["kind"] for hit in f["caught"] if hit})),
            after(f["caught"]),
            after([f["paper"]]),
        ]
        for f in faults["planted"]
    ]
    headings = ("Area", "Planted fault", "Caught as", "Instances needed", "With the paper's topologies")
    return [fault_sentence(faults), Table("faults", "Planted faults", headings, rows, folded)]


def provenance(run: Run) -> Section:
    origin = run.summary["provenance"]
    settings = ", ".join(f"{name} = {value}" for name, value in run.summary["settings"].items() if name != "setup")
    rows: list[list[Cell | str]] = [
        ["Command", typed(origin["command"])],
        ["Settings", typed(settings)],
        ["Finished", origin["finished"]],
        ["Source", f"revision {origin['revision'] or 'unknown'}, digest {origin['source_digest']}"],
        ["Packages", ", ".join(f"{name} {version}" for name, version in origin["packages"].items())],
        ["Machine", origin["machine"]],
    ]
    check = "This checks the files against the hashes in manifest.json, computes the run again and compares:"
    return Section(
        "Provenance",
        [Table("provenance", "What produced this run", ("Item", "Value"), rows), check, replay_command(run)],
    )
