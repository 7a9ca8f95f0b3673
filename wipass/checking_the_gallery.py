"""`wipass gallery`: checks the published answers, and writes one page about them."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from system_model.errors import InputError, require_count, require_seed
from table_io.disk import files
from verification.results import run_folder
from verification.results.run import typed_summary
from verification.results.summaries import CheckSummary
from wipass.checking import check
from wipass.gallery_entries import Entry, entries, entry_named
from wipass.name_clash import require_ours
from wipass.published_claim import PublishedClaim
from wipass.publishing import Location

if TYPE_CHECKING:
    from reports.pages.gallery_page import CheckedClaim

_PAGE, _TABLE = "gallery.html", "gallery.md"


@dataclass(frozen=True)
class Gallery:
    """The result of `gallery`: the path of its `page`, and the checked `claims`."""

    page: Path
    claims: list["CheckedClaim"]

    @property
    def passed(self) -> bool:
        """Whether each answer got the verdict that its entry states."""
        return all(checked.is_as_expected for checked in self.claims)


def _checked(entry: Entry, claim: PublishedClaim, folder: Path, count: int | None, **of_the_run: Any) -> "CheckedClaim":
    """Check one claim. `of_the_run` are further keywords for `check`."""
    from reports.pages.gallery_page import CheckedClaim

    answer = claim.answer.__name__
    subfolder = f"{entry.name}-{answer.replace('_', '-')}"
    options = claim.options(entry.path)
    options["count"] = count or claim.count
    run = check(**options, **of_the_run, out=folder / subfolder)
    summary = typed_summary(run)
    assert isinstance(summary, CheckSummary)
    return CheckedClaim(
        entry=entry.name,
        description=entry.paragraphs,
        answer=answer,
        claim=claim.claim,
        expected=claim.verdict,
        report=f"{subfolder}/report.html",
        summary=summary,
    )


def gallery(
    names: str | Sequence[str] = (),
    *,
    count: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    out: Location | None = None,
    force: bool = False,
    progress: Callable[[str], None] = lambda message: None,
) -> Gallery:
    """Check the published answers of the gallery's entries with these `names`, or of all.

    Args:
        count: the number of random instances for each answer. By default, each entry has its own.
        jobs: the number of worker processes.
        progress: is called with a line of text before each answer is checked.
    """
    require_ours("reference_solvers", "reports")
    from reports.pages.gallery_page import gallery_document, markdown_table
    from reports.writers.page import page

    unique_names = dict.fromkeys([names] if isinstance(names, str) else names)
    chosen = [entry_named(name) for name in unique_names] or entries()
    require_seed(seed)
    if count is not None:
        require_count("--count", count, 1, 200_000)
    claims = [(entry, claim) for entry in chosen for claim in entry.claims()]
    with run_folder.numbered("gallery") if out is None else nullcontext(Path(out)) as folder:
        for path in (folder / _PAGE, folder / _TABLE):
            if path.exists() and not force:
                raise InputError(f"{path}: exists; give --force to replace it")
        checked = []
        for number, (entry, claim) in enumerate(claims, 1):
            progress(f"{number} of {len(claims)}: {entry.name}, {claim.answer.__name__}")
            checked.append(_checked(entry, claim, folder, count, seed=seed, jobs=jobs, force=force))
        files.write(folder / _PAGE, page(gallery_document(checked)))
        files.write(folder / _TABLE, markdown_table(checked))
    return Gallery(folder / _PAGE, checked)
